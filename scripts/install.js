// The package's install script. Plain JavaScript, because it runs on users' machines.
// If no binary loads, node-gyp-build starts node-gyp, which compiles on one core unless JOBS says otherwise.
process.env.JOBS ||= String(require('node:os').availableParallelism());
require('node-gyp-build/bin.js');
