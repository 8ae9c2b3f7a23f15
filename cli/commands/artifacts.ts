import type { Command } from 'commander';

export function addArtifactsCommands(_program: Command): void {}
