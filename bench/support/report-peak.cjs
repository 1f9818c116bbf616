// Preloaded with --require: the last line of stdout becomes the process's peak resident bytes.
// Plain JavaScript, because a TypeScript loader would add to the figure.
const { readFileSync, writeSync } = require('node:fs');

process.on('exit', () => {
  const kibibytes = /VmHWM:\s*(\d+)/.exec(readFileSync('/proc/self/status', 'utf8'))[1];
  writeSync(1, `\n${kibibytes * 1024}\n`);
});
