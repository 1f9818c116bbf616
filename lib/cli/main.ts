#!/usr/bin/env node
import { Command } from 'commander';
import { registerAppend, registerBuild } from './build';
import { registerCount } from './count';
import { exitOnFailure } from './failure';
import { registerInfo, registerVerify } from './inspect';
import { escapeLine } from './output';
import { registerExtract, registerSearch, registerSpans } from './queries';
import { registerServe } from './serve';

const { version, description } = require('../../package.json') as { version: string; description: string };

// Subcommands inherit these settings when they are made.
const program = new Command('blockfm')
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

// Results learn of a failed write through its callback, and a lost message is no reason to stop a build.
process.stdout.on('error', () => {});
process.stderr.on('error', () => {});

program.parseAsync().catch(exitOnFailure);
