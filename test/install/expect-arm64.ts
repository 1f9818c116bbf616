import assert from 'node:assert/strict';

assert.equal(process.arch, 'arm64', 'the workers must run under emulation');
