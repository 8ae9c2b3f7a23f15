import type { Command } from 'commander';
import source from '../../python/drover.py';

export function addPythonModuleCommand(program: Command): void {
  program
    .command('python-module')
    .description(
      'Print the module that Python jobs import. Save it as drover.py to try a script on your own machine',
    )
    .action(() => void process.stdout.write(source));
}
