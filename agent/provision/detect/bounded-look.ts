import type { StepContext } from '../step.ts';

export interface Outcome {
  exitCode: number;
  /** The end of stdout and stderr. */
  output: string;
  timedOut: boolean;
}

const KEPT_BYTES = 8192;

/** The watchdog is for a system without `timeout`, and ends only the script's own shell. */
const SCRIPT = `
set +e
script=$DROVER_SCRIPT seconds=$DROVER_SECONDS
unset DROVER_SCRIPT DROVER_SECONDS
{
  if command -v timeout >/dev/null; then (exec timeout -s KILL "$seconds" sh -ec "$script" </dev/null 2>&1)
  else
    sh -ec "$script" </dev/null 2>&1 & child=$!
    (sleep "$seconds"; kill -KILL $child) >/dev/null 2>&1 & watchdog=$!
    wait $child; code=$?
    kill $watchdog; (exit $code)
  fi
  printf '\\n%s' $?
} 2>/dev/null | tail -c ${KEPT_BYTES}`;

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
  // Part of a line could hold part of a password, which would not be masked.
  const start = Buffer.byteLength(stdout) < KEPT_BYTES ? 0 : stdout.indexOf('\n');
  return { exitCode, output: stdout.slice(start, end).trim(), timedOut: exitCode === KILLED };
}
