import emailReport from './python/email-report.py';
import ntfyNotify from './python/ntfy-notify.py';
import pushoverNotify from './python/pushover-notify.py';
import slackNotify from './python/slack-notify.py';
import telegramNotify from './python/telegram-notify.py';
import {
  boolean,
  number,
  optional,
  password,
  required,
  select,
  type Template,
  timeout,
  URL_PATTERN,
} from './template.ts';

const SENDS = { timeout: '15m', rehearsal: true };
const MESSAGE = required('MESSAGE', 'Plain text.');
const TITLE = optional('TITLE', 'Shown above the message.');
const LINK = optional('LINK', 'An address to open from the notification.');

export const notification: Template[] = [
  {
    name: 'email-report',
    description: 'Send an HTML report by email, through SMTP',
    source: emailReport,
    ...SENDS,
    params: [
      required('MAIL_FROM', 'A plain address, such as drover@example.com.'),
      required('MAIL_TO', 'Plain addresses, separated by commas.'),
      required('SUBJECT', 'Also the heading.'),
      optional('MESSAGE', 'Plain text.'),
      optional('TABLE', 'JSON: an object, or a list of objects.'),
      required('SMTP_HOST', 'The mail server.'),
      select('SMTP_SECURITY', 'How the connection is encrypted.', 'starttls', 'tls', 'none'),
      number('SMTP_PORT', 'Default: 587 for starttls, 465 for tls, 25 for none.'),
      optional('SMTP_USER', 'Without one, the job does not sign in.'),
      password('SMTP_PASSWORD', "That user's password.", 'optional'),
      timeout('it', 60),
    ],
  },
  {
    name: 'slack-notify',
    description: 'Post a message to Slack, Discord or Teams, through a webhook',
    source: slackNotify,
    ...SENDS,
    params: [
      password('CHAT_WEBHOOK_URL', "The webhook's whole address.", 'required'),
      select('SERVICE', 'Whose webhook it is.', 'slack', 'discord', 'teams'),
      MESSAGE,
      TITLE,
      timeout('it', 30),
    ],
  },
  {
    name: 'telegram-notify',
    description: 'Send a message through a Telegram bot',
    source: telegramNotify,
    ...SENDS,
    params: [
      password('TELEGRAM_BOT_TOKEN', 'From BotFather.', 'required'),
      required('CHAT_ID', "A chat's number, or @channel.", String.raw`-?\d+|@\w+`),
      MESSAGE,
      number('THREAD_ID', 'A topic in a forum.'),
      boolean('SILENT', 'Without a sound.', false),
      optional('BASE_URL', 'The Bot API.', 'https://api.telegram.org', URL_PATTERN),
      timeout('it', 30),
    ],
  },
  {
    name: 'ntfy-notify',
    description: 'Send a push notification through ntfy',
    source: ntfyNotify,
    ...SENDS,
    params: [
      required('TOPIC', 'Unless it is protected, whoever knows it can read it.', String.raw`[\w-]{1,64}`),
      MESSAGE,
      TITLE,
      select('PRIORITY', 'How much it interrupts.', 'default', 'min', 'low', 'high', 'max'),
      optional('TAGS', 'Such as warning,backup.'),
      LINK,
      password('NTFY_TOKEN', 'An access token, for a protected topic.', 'optional'),
      optional('BASE_URL', 'The ntfy server.', 'https://ntfy.sh', URL_PATTERN),
      timeout('it', 30),
    ],
  },
  {
    name: 'pushover-notify',
    description: 'Send a push notification through Pushover',
    source: pushoverNotify,
    ...SENDS,
    params: [
      password('PUSHOVER_TOKEN', "The application's token.", 'required'),
      password('PUSHOVER_USER_KEY', 'The key of a user or a group.', 'required'),
      MESSAGE,
      TITLE,
      select(
        'PRIORITY',
        'An emergency repeats every two minutes for an hour, until it is acknowledged.',
        'normal',
        'lowest',
        'low',
        'high',
        'emergency',
      ),
      optional('DEVICE', "Default: all of the user's."),
      LINK,
      optional('BASE_URL', 'The API.', 'https://api.pushover.net', URL_PATTERN),
      timeout('it', 30),
    ],
  },
];
