import { Command, type OutputConfiguration } from 'commander';
import { registerAppend, registerBuild } from './build';
import { registerBuildPart, registerBuildParts } from './build-parts';
import { registerCount } from './count';
import { registerCountPart } from './count-on-slurm';
import { registerExtract } from './extract';
import { registerFind } from './find';
import { registerGrep } from './grep';
import { registerInfo, registerVerify } from './inspect';
import { registerList } from './list';
import { registerMerge } from './merge';
import { registerNext } from './next';
import { escapeLine } from './output';
import { registerOverlap } from './overlap/command';
import { registerSpans } from './queries';
import { registerSearch } from './search';
import { registerServe } from './serve';

const { version, description } = require('../../package.json') as { version: string; description: string };

/** Prints Commander's complaint as one line. `hint` follows one about an unknown option. */
function oneLineErrors(hint = ''): OutputConfiguration {
  return {
    outputError(message, write) {
      const line = message
        .replace(/^error: /, '')
        .trim()
        .replace('\n(Did you', ' (did you');
      write(`blockfm: ${escapeLine(line)}${line.startsWith('unknown option') ? hint : ''}\n`);
    },
  };
}

// Subcommands inherit these settings when they are made.
export const program = new Command('blockfm')
  .description(description)
  .version(version)
  // Or else -V would print the version wherever it stood, even as a pattern or an option's value.
  .enablePositionalOptions()
  .exitOverride()
  .configureOutput(oneLineErrors());

registerBuild(program);
registerAppend(program);
registerMerge(program);
registerBuildParts(program);
registerBuildPart(program);
registerCountPart(program);
registerCount(program);
registerSearch(program);
registerGrep(program);
registerFind(program);
registerExtract(program);
registerList(program);
registerSpans(program);
registerOverlap(program);
registerNext(program);
registerInfo(program);
registerVerify(program);
registerServe(program);

for (const command of program.commands) {
  if (command.registeredArguments.some((argument) => argument.name() === 'pattern')) {
    command.configureOutput(oneLineErrors('; put -- before a pattern that starts with -'));
  }
}
