#!/usr/bin/env node
import { EXIT } from './exit.js';
import { runProgram } from './program.js';

// The exit code is set, not forced, so that output still on its way down a pipe arrives whole.
// It is already set when output was lost, and only the need for recovery outranks that.
void runProgram(process.argv.slice(2), process).then((code) => {
  if (!process.exitCode || code === EXIT['needs-recovery']) process.exitCode = code;
});
