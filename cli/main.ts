import { join } from 'node:path';
import type { Command } from 'commander';
import { VERSION } from '../shared/version.ts';
import { examples, Program, runProgram } from './program.ts';

const agentBundle = join(__dirname, 'drover-agent.cjs');

type Group = [names: string[], add: (program: Command) => Promise<void>];

/** In the order of the help. Setting all of them up would take longer than a short run does. */
const GROUPS: Group[] = [
  [['hub'], async (p) => (await import('./commands/hub.ts')).addHubCommand(p, agentBundle)],
  [['status', 'stats'], async (p) => (await import('./commands/status.ts')).addStatusCommands(p)],
  [['servers'], async (p) => (await import('./commands/servers.ts')).addServersCommands(p)],
  [['run'], async (p) => (await import('./commands/run.ts')).addRunCommand(p)],
  [['prompt'], async (p) => (await import('./commands/prompt.ts')).addPromptCommand(p)],
  [['runs'], async (p) => (await import('./commands/runs.ts')).addRunsCommands(p)],
  [['logs'], async (p) => (await import('./commands/logs.ts')).addLogsCommand(p)],
  [['artifacts'], async (p) => (await import('./commands/artifacts.ts')).addArtifactsCommands(p)],
  [['shell'], async (p) => (await import('./commands/shell.ts')).addShellCommand(p)],
  [['files'], async (p) => (await import('./commands/files.ts')).addFilesCommands(p)],
  [['jobs'], async (p) => (await import('./commands/jobs.ts')).addJobsCommands(p)],
  [['schedules'], async (p) => (await import('./commands/schedules.ts')).addSchedulesCommands(p)],
  [['profiles'], async (p) => (await import('./commands/profiles.ts')).addProfilesCommands(p)],
  [['work'], async (p) => (await import('./commands/work.ts')).addWorkCommands(p)],
  [['apply', 'export'], async (p) => (await import('./commands/apply.ts')).addApplyCommands(p)],
  [['import'], async (p) => (await import('./commands/import.ts')).addImportCommand(p)],
  [['costs'], async (p) => (await import('./commands/costs.ts')).addCostsCommand(p)],
  [['budgets'], async (p) => (await import('./commands/budgets.ts')).addBudgetsCommands(p)],
  [['prices'], async (p) => (await import('./commands/prices.ts')).addPricesCommands(p)],
  [['catalog'], async (p) => (await import('./commands/catalog.ts')).addCatalogCommands(p)],
  [['install'], async (p) => (await import('./commands/install.ts')).addInstallCommand(p)],
  [['installs', 'uninstall'], async (p) => (await import('./commands/installs.ts')).addInstallsCommands(p)],
  [['workloads'], async (p) => (await import('./commands/workloads.ts')).addWorkloadsCommands(p)],
  [['templates'], async (p) => (await import('./commands/templates.ts')).addTemplatesCommands(p)],
  [['python-module'], async (p) => (await import('./commands/python-module.ts')).addPythonModuleCommand(p)],
  [['containers'], async (p) => (await import('./commands/containers.ts')).addContainersCommands(p)],
  [['networks'], async (p) => (await import('./commands/networks-and-volumes.ts')).addNetworksCommands(p)],
  [['volumes'], async (p) => (await import('./commands/networks-and-volumes.ts')).addVolumesCommands(p)],
  [['images'], async (p) => (await import('./commands/images.ts')).addImagesCommands(p)],
  [['registries'], async (p) => (await import('./commands/registries.ts')).addRegistriesCommands(p)],
  [['environments'], async (p) => (await import('./commands/environments.ts')).addEnvironmentsCommands(p)],
  [['mcp'], async (p) => (await import('./commands/mcp.ts')).addMcpCommand(p)],
  [['alerts'], async (p) => (await import('./commands/alerts.ts')).addAlertsCommands(p)],
  [['secrets'], async (p) => (await import('./commands/secrets.ts')).addSecretsCommands(p)],
  [
    ['login', 'logout', 'whoami', 'password'],
    async (p) => (await import('./commands/login.ts')).addLoginCommands(p),
  ],
  [['users'], async (p) => (await import('./commands/users.ts')).addUsersCommands(p)],
  [['projects'], async (p) => (await import('./commands/projects.ts')).addProjectsCommands(p)],
  [['keys'], async (p) => (await import('./commands/keys.ts')).addKeysCommands(p)],
  [['sso'], async (p) => (await import('./commands/sso.ts')).addSsoCommands(p)],
  [
    ['service-accounts'],
    async (p) => (await import('./commands/service-accounts.ts')).addServiceAccountsCommands(p),
  ],
  [['certificates'], async (p) => (await import('./commands/certificates.ts')).addCertificatesCommands(p)],
  [['audit'], async (p) => (await import('./commands/audit.ts')).addAuditCommand(p)],
  [['retention'], async (p) => (await import('./commands/retention.ts')).addRetentionCommand(p)],
];

async function main(first = ''): Promise<void> {
  if (first === 'agent' || first === 'broker') return void require(agentBundle);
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
  const asked = GROUPS.filter(([names]) => names.includes(first));
  for (const [, add] of asked.length > 0 ? asked : GROUPS) await add(program);
  // For the help. The agent's own file has the commands.
  program
    .command('agent')
    .description("register, run and install this server's agent")
    .addHelpText('after', '\nFor its commands, see: drover agent --help');
  await runProgram(program);
}

void main(process.argv[2]);
