import { join } from 'node:path';
import { VERSION } from '../shared/version.ts';
import { addAgentCommands } from './commands/agent.ts';
import { addHubCommand } from './commands/hub.ts';
import { addLogsCommand } from './commands/logs.ts';
import { addRunCommand } from './commands/run.ts';
import { addRunsCommands } from './commands/runs.ts';
import { addServersCommands } from './commands/servers.ts';
import { examples, Program, runProgram } from './program.ts';

const agentBundle = join(__dirname, 'drover-agent.cjs');

const program = new Program('drover')
  .description('Run commands across a fleet of servers, and never lose one.')
  .version(VERSION)
  .enablePositionalOptions()
  .addHelpText(
    'after',
    examples(
      'drover hub',
      'drover servers token',
      "drover run --on role=web --batch 25% --max-failures 1 -- 'apt-get -y upgrade'",
      'drover logs RUN --follow',
    ),
  );

addHubCommand(program, agentBundle);
addServersCommands(program);
addRunCommand(program);
addRunsCommands(program);
addLogsCommand(program);
addAgentCommands(program, agentBundle);

void runProgram(program);
