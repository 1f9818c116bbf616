import { Command } from 'commander';
import { registerAppend, registerBuild } from './build';
import { registerCount } from './count';
import { registerInfo, registerVerify } from './inspect';
import { escapeLine } from './output';
import { registerExtract, registerSearch, registerSpans } from './queries';
import { registerServe } from './serve';

const { version, description } = require('../../package.json') as { version: string; description: string };

// Subcommands inherit these settings when they are made.
export const program = new Command('blockfm')
  .description(description)
  .version(version)
  .exitOverride()
  .configureOutput({
    outputError(message, write) {
      const line = message
        .replace(/^error: /, '')
        .trim()
        .replace('\n(Did you', ' (did you');
      write(`blockfm: ${escapeLine(line)}\n`);
    },
  });

registerBuild(program);
registerAppend(program);
registerCount(program);
registerSearch(program);
registerExtract(program);
registerSpans(program);
registerInfo(program);
registerVerify(program);
registerServe(program);
