/** The entry of the one file that a server downloads: the `agent` commands, and the keeper. */
const [, , first, build = ''] = process.argv;

if (first === 'keeper') void import('../agent/keeper/main.ts').then(({ runKeeper }) => runKeeper(build));
else void runCommands();

async function runCommands(): Promise<void> {
  const [{ VERSION }, { addAgentCommands }, { Program, runProgram }] = await Promise.all([
    import('../shared/version.ts'),
    import('./commands/agent.ts'),
    import('./program.ts'),
  ]);
  const program = new Program('drover').version(VERSION).enablePositionalOptions();
  addAgentCommands(program, __filename);
  await runProgram(program);
}
