import apiHealthCheck from './python/api-health-check.py';
import diskMonitor from './python/disk-monitor.py';
import dnsCheck from './python/dns-check.py';
import heartbeat from './python/heartbeat.py';
import portCheck from './python/port-check.py';
import sslCertCheck from './python/ssl-cert-check.py';
import {
  authorization,
  boolean,
  number,
  optional,
  password,
  required,
  select,
  type Template,
  timeout,
} from './template.ts';

export const monitoring: Template[] = [
  {
    name: 'api-health-check',
    description: 'Fail if an HTTP endpoint is down, slow or gives the wrong answer',
    source: apiHealthCheck,
    timeout: '30m',
    params: [
      required('URLS', 'One or more, separated by commas or spaces.', String.raw`(?s)\s*https?://.+`),
      optional('EXPECTED_STATUS', 'Such as 200,401. Default: any 2xx.', '', String.raw`\d{3}(, ?\d{3})*`),
      optional('EXPECTED_TEXT', "Text that the answer's first megabyte must hold."),
      ...authorization('HEALTH_CHECK'),
      timeout('each request', 10),
    ],
  },
  {
    name: 'disk-monitor',
    description: 'Fail if a disk is short of space or inodes',
    source: diskMonitor,
    timeout: '10m',
    isHarmless: true,
    params: [
      optional('PATHS', 'A folder on each file system, separated by commas.', '/'),
      number('MAX_USED_PERCENT', 'Of the space, as df counts it.', 90),
      number('MAX_INODES_PERCENT', 'Of the inodes.', 90),
      number('MIN_FREE_GB', 'The least space that must be free.', 0),
    ],
  },
  {
    name: 'ssl-cert-check',
    description: 'Fail if a TLS certificate is not valid or expires soon',
    source: sslCertCheck,
    timeout: '30m',
    isHarmless: true,
    params: [
      required('HOSTS', 'Such as example.com,mail.example.com:993. The default port is 443.'),
      number('MIN_DAYS', 'How many days a certificate must have left.', 14),
      optional('SERVER_NAME', "The name that the certificate must have, if not the host's."),
      optional('CA_FILE', "The authorities to trust, in place of the system's."),
      timeout('each connection', 10),
    ],
  },
  {
    name: 'port-check',
    description: 'Fail if a TCP port does not accept connections',
    source: portCheck,
    timeout: '30m',
    isHarmless: true,
    params: [
      required('ADDRESSES', 'Such as db.example.com:5432,[::1]:6379.'),
      timeout('each connection', 10),
    ],
  },
  {
    name: 'dns-check',
    description: 'Fail if a DNS name does not resolve, or its IP addresses change',
    source: dnsCheck,
    timeout: '15m',
    rehearsal: true,
    params: [
      required('DOMAIN', 'The name to resolve.'),
      select('RECORD_TYPE', 'IPv4 or IPv6.', 'A', 'AAAA'),
      optional('EXPECTED', 'The addresses that it may have, separated by commas.'),
      boolean(
        'FAIL_ON_CHANGE',
        'Without EXPECTED: fail once if they differ from those of the last run.',
        true,
      ),
      optional('DNS_SERVER', "A host, or host:port. Default: the system's resolver."),
      optional('STATE_FOLDER', 'Where the last addresses are kept.', '~/.local/state/drover-dns-check'),
      timeout('it', 10),
    ],
  },
  {
    name: 'heartbeat',
    description: 'Run a command, and ping a watchdog URL with the result',
    source: heartbeat,
    timeout: '13h',
    rehearsal: true,
    params: [
      password('HEARTBEAT_URL', "The watchdog's address.", 'required'),
      optional('COMMAND', 'For /bin/sh. Without one, the job only pings.'),
      select('PINGS', 'The second also requests URL/start and URL/fail.', 'success', 'start-success-fail'),
      timeout('the command', 3600),
    ],
  },
];
