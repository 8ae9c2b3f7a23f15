import type { StepContext } from '../step.ts';

export interface Outcome {
  exitCode: number;
  /** The end of stdout and stderr. */
  output: string;
  timedOut: boolean;
}

/** The watchdog is for a system without `timeout`, and ends only the script's own shell. */
const SCRIPT = `
set +e
script=$DROVER_SCRIPT seconds=$DROVER_SECONDS
unset DROVER_SCRIPT DROVER_SECONDS
{
  if command -v timeout >/dev/null; then timeout -s KILL "$seconds" sh -ec "$script" </dev/null 2>&1
  else
    sh -ec "$script" </dev/null 2>&1 & child=$!
    (sleep "$seconds"; kill -KILL $child) >/dev/null 2>&1 & watchdog=$!
    wait $child; code=$?
    kill $watchdog; (exit $code)
  fi
  printf '\\n%s' $?
} 2>/dev/null | tail -c 8192`;

const KILLED = 137;

/** For a template's script, which may hang or print without end. */
export async function boundedLook(
  look: StepContext['look'],
  script: string,
  seconds: number,
  env: Record<string, string> = {},
): Promise<Outcome> {
  const { stdout } = await look(SCRIPT, { ...env, DROVER_SCRIPT: script, DROVER_SECONDS: String(seconds) });
  const end = stdout.lastIndexOf('\n');
  const exitCode = Number.parseInt(stdout.slice(end + 1), 10);
  return { exitCode, output: stdout.slice(0, end).trim(), timedOut: exitCode === KILLED };
}
