import dbVacuum from './python/db-vacuum.py';
import fileCleanup from './python/file-cleanup.py';
import { boolean, number, optional, POSTGRES, required, type Template, timeout } from './template.ts';

export const maintenance: Template[] = [
  {
    name: 'file-cleanup',
    description: 'Delete the files in a folder that are older than some days',
    source: fileCleanup,
    timeout: '6h',
    rehearsal: true,
    params: [
      required('FOLDER', 'A full path, such as /var/log/shop.', '/.*'),
      number('OLDER_THAN_DAYS', 'Since the file was last changed.', 30),
      optional('PATTERNS', "Of the files' names, such as *.log,*.gz.", '*', String.raw`[^/]*[^/\s][^/]*`),
      boolean('RECURSIVE', 'Also in the folders below.', true),
    ],
  },
  {
    name: 'db-vacuum',
    description: 'Run VACUUM ANALYZE on a PostgreSQL database',
    source: dbVacuum,
    programs: ['psql'],
    timeout: '13h',
    rehearsal: true,
    params: [
      ...POSTGRES,
      optional('TABLES', 'Such as orders,audit.Events, in their exact letter case. Default: all.'),
      timeout('it', 3600),
    ],
  },
];
