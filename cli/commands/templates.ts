import type { Command } from 'commander';

export function addTemplatesCommands(_program: Command): void {}
