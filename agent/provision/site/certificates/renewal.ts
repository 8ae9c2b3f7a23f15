/** What every certbot certificate of an app needs to be renewed. Apps share all of it. */
import { shellQuote } from '../../../../shared/shell-quote.ts';
import type { StepContext } from '../../step.ts';
import { ACME_WEBROOT } from '../render-site.ts';

const HOOKS = '/etc/letsencrypt/renewal-hooks/deploy';
const HOOK = `${HOOKS}/drover-reload-nginx`;
const UNIT = '/etc/systemd/system/drover-certbot';

/** Debian's cron job does nothing under systemd, and says so by looking for /run/systemd/system. */
const FACTS = `
if [ -x ${HOOK} ]; then echo hook; fi
if [ -d /run/systemd/system ]; then
  echo systemd
  idle=/run/systemd/system
  if systemctl list-units --type=timer --state=active --no-legend | grep -q certbot; then echo scheduled; fi
fi
if grep -qsxE 'crond?' /proc/[0-9]*/comm; then
  echo cron
  if grep -rhsE '^[^#]*certbot.* renew' /etc/crontab /etc/cron.* /etc/crontabs /etc/periodic /var/spool/cron |
    grep -qvF "\${idle:-no such text}"; then echo scheduled; fi
fi
if [ -d /etc/periodic/daily ]; then echo periodic; fi
echo "certbot=$(command -v certbot || echo /usr/bin/certbot)"`;

function writing(path: string, mode: string, lines: string[]): string {
  return `printf '%s\\n' ${lines.map(shellQuote).join(' ')} >${path}\nchmod ${mode} ${path}`;
}

export async function shareWebroot({ look, changes }: StepContext): Promise<void> {
  const { stdout } = await look(`ls -d /var/www ${ACME_WEBROOT}`);
  const made = stdout.includes('/var/www\n') ? ACME_WEBROOT : `${ACME_WEBROOT} /var/www`;
  await changes.share('certbot:webroot', stdout.includes(ACME_WEBROOT), {
    summary: "Make the folder for the CA's challenges",
    script: `umask 022\nmkdir -p ${ACME_WEBROOT}`,
    undo: {
      summary: `Remove ${ACME_WEBROOT}`,
      script: `rm -rf ${ACME_WEBROOT}/.well-known\nrmdir ${made} 2>/dev/null || true`,
    },
  });
}

export async function ensureRenewal({ look, changes }: StepContext): Promise<void> {
  const { stdout } = await look(FACTS);
  const facts = stdout.split('\n');
  const renew = `${/^certbot=(.*)/m.exec(stdout)?.[1]} renew --quiet`;

  // certbot runs what is in this folder for every certificate, also for one that it had before.
  const hook = ['#!/bin/sh', 'PATH=$PATH:/usr/local/sbin:/usr/sbin:/sbin', 'nginx -t -q && nginx -s reload'];
  await changes.share('certbot:hook', facts.includes('hook'), {
    summary: 'Reload nginx after each renewal',
    script: `mkdir -p ${HOOKS}\n${writing(HOOK, '755', hook)}`,
    undo: { summary: `Remove ${HOOK}`, script: `rm -f ${HOOK}` },
  });

  const summary = 'Schedule the renewal of certificates';
  const undoSummary = 'Remove the schedule for renewals';
  if (facts.includes('systemd')) {
    const timer = [
      '[Timer]',
      'OnCalendar=00,12:00',
      'RandomizedDelaySec=12h',
      'Persistent=true',
      '[Install]',
      'WantedBy=timers.target',
    ];
    return changes.share('certbot:timer', facts.includes('scheduled'), {
      summary,
      script: [
        writing(`${UNIT}.service`, '644', ['[Service]', 'Type=oneshot', `ExecStart=${renew}`]),
        writing(`${UNIT}.timer`, '644', timer),
        'systemctl daemon-reload\nsystemctl enable --now drover-certbot.timer',
      ].join('\n'),
      undo: {
        summary: undoSummary,
        script: `[ ! -e ${UNIT}.timer ] || systemctl disable --now drover-certbot.timer\nrm -f ${UNIT}.timer ${UNIT}.service\nsystemctl daemon-reload`,
      },
    });
  }

  if (!facts.includes('cron'))
    changes.warn('Neither systemd nor cron is running. Start cron, or the certificate will run out.');
  const job = `/etc/${facts.includes('periodic') ? 'periodic/daily' : 'cron.daily'}/drover-certbot`;
  await changes.share(
    'certbot:cron',
    facts.includes('scheduled') || (await look(`[ -x ${job} ]`)).exitCode === 0,
    {
      summary,
      script: `mkdir -p "$(dirname ${job})"\n${writing(job, '755', ['#!/bin/sh', renew])}`,
      undo: { summary: undoSummary, script: `rm -f ${job}` },
    },
  );
}
