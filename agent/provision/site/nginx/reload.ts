/** A reload reports success as soon as its signal is sent. Only a change of workers shows that nginx has taken it. */
import { shellQuote } from '../../../../shared/shell-quote.ts';
import type { Undo } from '../../changes.ts';
import type { StepContext } from '../../step.ts';
import type { Nginx } from './read-nginx.ts';

const RELOAD_SECONDS = 30;

function isRunning({ pidFile }: Nginx): string {
  return `master=$(cat ${shellQuote(pidFile)} 2>/dev/null) && grep -qs 'master process' "/proc/$master/cmdline"`;
}

/**
 * Defines `workers`, which prints each with its start time and the boot, since pids come again. An old worker that
 * still has connections says in its title that it is shutting down, and takes no new ones.
 */
function unlessStopped(nginx: Nginx): string {
  return `${isRunning(nginx)} || exit 0
workers() {
  for status in $(grep -ls "^PPid:[[:space:]]*$master$" /proc/[0-9]*/status); do
    process=\${status%/status}
    tr '\\0' ' ' 2>/dev/null <$process/cmdline | grep -qx 'nginx: worker process *' || continue
    echo $(cut -d ' ' -f 1,22 $process/stat 2>/dev/null) $(cat /proc/sys/kernel/random/boot_id)
  done
}`;
}

/** nginx tries five times to take a port that is in use, so only its last word counts. */
function reloading({ errorLog }: Nginx): string {
  return `log=${shellQuote(errorLog)}
size=0; [ ! -f "$log" ] || size=$(wc -c <"$log")
faults() { tail -c "+$((size + 1))" "$log" 2>/dev/null | grep -F "[emerg] $master#" | sed 's/^[^#]*#[0-9]*: //' | uniq; }
old=$(workers)
nginx -t -q
kill -HUP "$master"
deadline=$(($(date +%s) + ${RELOAD_SECONDS}))
until now=$(workers) && [ -n "$now" ] && ! echo "$now" | grep -qxF "\${old:-none}"; do
  [ -d "/proc/$master" ] || exit 0
  if faults | grep -qv 'Address.* in use'; then faults; exit 1; fi
  [ "$(date +%s)" -lt $deadline ] || { echo 'nginx has kept its old configuration. Its error log says why.'; exit 1; }
  sleep 0.1
done`;
}

/** For before nginx's files are changed. If nginx has never loaded the change, undoing leaves it alone. */
export async function reloadWhenUndone(
  nginx: Nginx,
  { look, changes }: StepContext,
  { onlyForRollback }: Pick<Undo, 'onlyForRollback'>,
): Promise<void> {
  const before = (await look(`${unlessStopped(nginx)}\nworkers`)).stdout.trim() || 'none';
  const unlessUntouched = `if workers | grep -qxF ${shellQuote(before)}; then exit 0; fi`;
  const script = [unlessStopped(nginx), unlessUntouched, reloading(nginx)].join('\n');
  await changes.whenUndone({ summary: 'Reload nginx', script, onlyForRollback });
}

const MANAGERS = {
  systemd: {
    start:
      'systemctl start nginx || { journalctl --unit nginx --lines 10 --output cat | grep -F emerg; exit 1; }',
    stop: 'systemctl stop nginx',
    enable: 'systemctl enable nginx',
    disable: 'systemctl disable nginx',
  },
  openrc: {
    start: 'rc-service nginx start',
    stop: 'rc-service nginx stop',
    enable: 'rc-update add nginx default',
    disable: 'rc-update del nginx default || true',
  },
  // Without the task's marker, by which its descendants are found.
  none: {
    start: 'env -i PATH="$PATH" nginx </dev/null',
    stop: 'nginx -s quit || true',
    enable: '',
    disable: '',
  },
};

const FIND_MANAGER = `
if [ -d /run/systemd/system ] && systemctl cat nginx >/dev/null 2>&1; then
  echo systemd; [ "$(systemctl is-enabled nginx)" = disabled ] || echo enabled
elif command -v rc-service >/dev/null && rc-service --exists nginx; then
  echo openrc; if rc-update show | grep -qw nginx; then echo enabled; fi
fi`;

/** Sites that were added meanwhile need nginx too. */
const COUNT_OTHER_FILES = `nginx -T 2>/dev/null | grep '^# configuration file' | grep -vc drover-app-`;

/** Starts it if it is not running, and sees that it starts at boot. */
export async function reloadNginx(nginx: Nginx, { look, changes }: StepContext): Promise<void> {
  const { stdout } = await look(`if ${isRunning(nginx)}; then echo running; fi${FIND_MANAGER}`);
  const facts = stdout.split('\n');
  const wasRunning = nginx.isAssumed || facts.includes('running');
  const manager = MANAGERS[(['systemd', 'openrc'] as const).find((name) => facts.includes(name)) ?? 'none'];

  const count = Number((await look(COUNT_OTHER_FILES)).stdout);
  const unlessNeeded = (script: string): string =>
    `command -v nginx >/dev/null || exit 0\nif [ "$(${COUNT_OTHER_FILES})" -le ${count} ]; then ${script}; fi`;

  if (manager.enable)
    await changes.share('nginx:enabled', facts.includes('enabled'), {
      summary: 'Start nginx at boot',
      script: manager.enable,
      undo: { summary: 'No longer start nginx at boot', script: unlessNeeded(manager.disable) },
    });
  await changes.share('nginx:running', wasRunning, {
    summary: 'Start nginx',
    script: manager.start,
    undo: { summary: 'Stop nginx, unless it has got other sites', script: unlessNeeded(manager.stop) },
  });
  if (wasRunning)
    await changes.run({ summary: 'Reload nginx', script: `${unlessStopped(nginx)}\n${reloading(nginx)}` });
}
