import csvExport from './python/csv-export.py';
import dbQueryReport from './python/db-query-report.py';
import httpDataSync from './python/http-data-sync.py';
import mysqlBackup from './python/mysql-backup.py';
import pgBackup from './python/pg-backup.py';
import s3Upload from './python/s3-upload.py';
import {
  authorization,
  DATABASE_TLS,
  number,
  optional,
  POSTGRES,
  password,
  required,
  select,
  type Template,
  timeout,
  URL_PATTERN,
} from './template.ts';

const FILE_NAME_PATTERN = String.raw`\w[\w.-]{0,127}`;

const JSON_SOURCE = [
  required('SOURCE_URL', 'It answers with JSON.', URL_PATTERN),
  ...authorization('SOURCE'),
  optional(
    'RECORDS_PATH',
    'Where the list is in the answer, such as data.items. Default: the answer is the list.',
  ),
  optional('NEXT_PATH', "Where the next page's address is, such as links.next. Default: the Link header."),
  number('MAX_MB', 'Of all pages together.', 50),
];

export const data: Template[] = [
  {
    name: 'pg-backup',
    description: 'Dump a PostgreSQL database into an artifact',
    source: pgBackup,
    programs: ['pg_dump'],
    timeout: '13h',
    maxArtifacts: '5GB',
    params: [
      ...POSTGRES,
      select('FORMAT', 'custom is for pg_restore, and plain is gzipped SQL.', 'custom', 'plain'),
      timeout('the dump', 3600),
    ],
  },
  {
    name: 'mysql-backup',
    description: 'Dump a MySQL or MariaDB database into an artifact',
    source: mysqlBackup,
    programs: ['mariadb-dump or mysqldump'],
    timeout: '13h',
    maxArtifacts: '5GB',
    params: [
      required('MYSQL_DATABASE', 'The database.'),
      optional('MYSQL_HOST', "A host, or the path of a socket. Default: this server's socket."),
      number('MYSQL_PORT', 'The port.', 3306),
      optional('MYSQL_USER', 'Default: the user that the job runs as.'),
      password('MYSQL_PASSWORD', "That user's password.", 'optional'),
      ...DATABASE_TLS,
      timeout('the dump', 3600),
    ],
  },
  {
    name: 's3-upload',
    description: 'Download a URL, and upload it to S3 or compatible storage',
    source: s3Upload,
    timeout: '13h',
    rehearsal: true,
    params: [
      required('SOURCE_URL', 'What to download.', URL_PATTERN),
      ...authorization('SOURCE'),
      required('S3_BUCKET', 'The bucket.', String.raw`[A-Za-z0-9][\w.-]+`),
      required('S3_KEY', "The object's name. {date} and {time} are filled in, in UTC."),
      optional('S3_REGION', "The bucket's region.", 'us-east-1', String.raw`[\w-]+`),
      optional(
        'S3_ENDPOINT',
        'The bucket goes into its path, unless it holds {bucket}.',
        'https://s3.{region}.amazonaws.com',
        URL_PATTERN,
      ),
      password('AWS_ACCESS_KEY_ID', "The key's id.", 'required'),
      password('AWS_SECRET_ACCESS_KEY', 'The key.', 'required'),
      password('AWS_SESSION_TOKEN', 'For a temporary key.', 'optional'),
      number('MAX_MB', 'Of the download, up to 5120.', 1024),
      timeout('each transfer', 600),
    ],
  },
  {
    name: 'csv-export',
    description: 'Read records from a JSON API into a CSV artifact',
    source: csvExport,
    timeout: '6h',
    maxArtifacts: '1GB',
    params: [
      ...JSON_SOURCE,
      optional('FIELDS', 'The columns, such as id,customer.name. Default: all.'),
      optional('FILE_NAME', "The artifact's name.", 'export.csv', FILE_NAME_PATTERN),
      timeout('each request', 60),
    ],
  },
  {
    name: 'http-data-sync',
    description: 'Read records from one JSON API, and send them to another',
    source: httpDataSync,
    timeout: '6h',
    rehearsal: true,
    params: [
      ...JSON_SOURCE,
      required('TARGET_URL', 'Where the records go.', URL_PATTERN),
      select('TARGET_METHOD', 'The HTTP method.', 'POST', 'PUT', 'PATCH'),
      ...authorization('TARGET'),
      select('SEND_AS', 'What the body of a request is.', 'lists', 'single-records'),
      number('BATCH_SIZE', 'How many records a list holds.', 100),
      timeout('each request', 60),
    ],
  },
  {
    name: 'db-query-report',
    description: 'Run an SQL query on PostgreSQL into a CSV artifact',
    source: dbQueryReport,
    programs: ['psql'],
    timeout: '13h',
    maxArtifacts: '1GB',
    params: [
      required('QUERY', 'One SELECT. It runs in a read-only transaction.'),
      ...POSTGRES,
      optional('FILE_NAME', "The artifact's name.", 'report.csv', FILE_NAME_PATTERN),
      number('MAX_ROWS', 'With more, the job fails.', 1_000_000),
      timeout('the query', 3600),
    ],
  },
];
