import type { Command } from 'commander';

export function addRetentionCommand(_program: Command): void {}
