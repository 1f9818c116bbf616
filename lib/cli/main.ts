#!/usr/bin/env node
import { exitOnFailure } from './failure';

// Results learn of a failed write through its callback, and a lost message is no reason to stop a build.
process.stdout.on('error', () => {});
process.stderr.on('error', () => {});

async function main(): Promise<void> {
  // Loaded here, so that an addon that cannot load is reported like any other failure.
  const { program } = require('./program') as typeof import('./program');
  await program.parseAsync();
}

main().catch(exitOnFailure);
