/**
 * An app's template. Nothing here is transformed, so a parsed one can be stored, sent and parsed again.
 * Text may hold `{{placeholders}}`, except scripts, which get the settings as variables.
 */
import { z } from 'zod';
import { dictionary, oneLine, processText } from '../api/fields.ts';
import { ENV_NAME, OS_USER } from '../names.ts';
import { KB } from '../units.ts';
import { CATEGORIES } from './categories.ts';
import { STEPS } from './steps.ts';

export { CATEGORIES };
export const PACKAGE_MANAGERS = ['apt', 'dnf', 'yum', 'apk', 'pacman', 'brew', 'snap'] as const;
export type PackageManagerName = (typeof PACKAGE_MANAGERS)[number];
export const ARCHITECTURES = ['x64', 'arm64'] as const;
export const TLS_MODES = ['letsencrypt', 'self-signed', 'none'] as const;
export const SETTING_TYPES = [
  'text',
  'password',
  'number',
  'boolean',
  'choice',
  'port',
  'domain',
  'email',
  'url',
  'path',
] as const;

/** Of a template, one of its methods, or an install. */
export const appNameSchema = z
  .string()
  .regex(
    /^[a-z]([a-z0-9-]{0,38}[a-z0-9])?$/,
    'A name is up to 40 small letters, digits and dashes, and starts with a letter.',
  );

export const settingKeySchema = z
  .string()
  .regex(/^[a-z][A-Za-z0-9]{0,39}$/, 'A key is up to 40 letters and digits, such as adminEmail.');

const line = oneLine(1000).min(1);
const script = processText(64 * KB).min(1);
const scalar = z.union([processText(16 * KB), z.number(), z.boolean()]);
const variables = dictionary(ENV_NAME, "a variable's name is letters, digits and underscores.", scalar, 200);
const data = z.record(z.string(), z.unknown());
const shaped = (pattern: RegExp, advice: string): z.ZodString => z.string(advice).regex(pattern, advice);
const span = shaped(/^[1-9]\d{0,3}[sm]$/, 'Write a time like 90s or 10m.');
const bytes = shaped(/^[1-9]\d{0,4}(KB|MB|GB)$/, 'Write a size like 20MB.');
const port = z.union([z.int().min(1).max(65_535), line]);

export const settingSchema = z.strictObject({
  key: settingKeySchema,
  type: z.enum(SETTING_TYPES).default('text'),
  label: oneLine(80).optional(),
  description: oneLine(400).optional(),
  required: z.boolean().default(false),
  default: scalar.optional(),
  choices: z.array(line).max(100).optional(),
  min: z.number().optional().describe('Of a number, or of the length of a text or password.'),
  max: z.number().optional(),
  pattern: line.optional().describe('A regular expression that the whole value must match.'),
  generate: z
    .strictObject({ bytes: z.int().min(12).max(256), encoding: z.enum(['hex', 'base64', 'base64url']) })
    .optional()
    .describe('For a password that is not given.'),
  reveal: z
    .boolean()
    .default(false)
    .describe('A person signs in with it, so one that was generated can be shown.'),
  fixed: z.boolean().default(false).describe('It cannot change after the install, as the data depend on it.'),
  methods: z.array(appNameSchema).max(20).optional().describe('Default: it is for all.'),
});

const checkSchema = z.strictObject({
  type: z.enum(['command', 'file', 'port', 'container', 'unit']),
  value: z.union([line, z.int()]).describe("For a container, a part of its name or of its image's."),
  version: script.optional().describe('Prints the version, if the check finds the app.'),
});

const fileSchema = z.strictObject({
  path: line.describe("Absolute, or within the app's folder."),
  mode: z
    .string()
    .regex(/^0?[0-7]{3}$/, 'Write a mode in quotes, like "644".')
    .optional(),
  text: processText(64 * KB)
    .optional()
    .describe('It cannot hold a setting that is free text.'),
  yaml: data.optional(),
  json: data.optional(),
  env: variables.optional(),
});

const serviceSchema = z.strictObject({
  command: z
    .array(processText(4 * KB))
    .min(1)
    .max(100),
  env: variables.default({}),
  user: z.string().regex(OS_USER).optional().describe('Default: one that systemd makes for it.'),
  workingDir: line.optional(),
});

const healthSchema = z.strictObject({
  path: line
    .startsWith('/', 'Begin it with a slash, like /health.')
    .optional()
    .describe("Asked on the app's port, and then through nginx."),
  command: script.optional(),
  within: span.default('2m'),
});

const methodFields = {
  id: appNameSchema,
  label: oneLine(80).optional(),
  steps: z.array(z.enum(STEPS)).min(1).optional().describe('Shortens the pipeline.'),
  requires: z.array(line).max(20).default([]).describe('Commands that the server must have.'),
  files: z.array(fileSchema).max(20).default([]).describe('Written before it runs.'),
  health: healthSchema.optional().describe("In place of the template's."),
};
const hostFields = {
  ...methodFields,
  service: serviceSchema.optional().describe('What its systemd unit runs.'),
};
const scriptFields = {
  ...hostFields,
  undo: script.optional().describe('Takes away what it has installed.'),
  purge: script.optional().describe('Deletes its data, for an uninstall that asks for that.'),
};

const downloadSchema = z.strictObject({
  url: line,
  sha256: z
    .string()
    .regex(/^[0-9a-fA-F]{64}$/, 'A SHA-256 checksum is 64 hexadecimal digits.')
    .optional(),
  checksums: line.optional().describe("In place of `sha256`: the address of the makers' list."),
});

export const methodSchema = z.discriminatedUnion('type', [
  z.strictObject({
    type: z.literal('compose'),
    ...methodFields,
    compose: data.describe('A Compose file.'),
    setup: script.optional().describe('Runs once its containers are up.'),
  }),
  z.strictObject({
    type: z.literal('package'),
    ...hostFields,
    packages: z.partialRecord(z.enum(PACKAGE_MANAGERS), z.array(line).min(1).max(50)),
  }),
  z.strictObject({
    type: z.literal('binary'),
    ...hostFields,
    downloads: z.partialRecord(z.enum(ARCHITECTURES), downloadSchema),
    programs: z.record(z.string(), line).describe("Each command's path within the archive."),
  }),
  z.strictObject({ type: z.literal('script'), ...scriptFields, script }),
  z.strictObject({ type: z.literal('shell'), ...scriptFields, commands: z.array(script).min(1).max(50) }),
  z.strictObject({
    type: z.literal('kubernetes'),
    ...methodFields,
    workloads: z
      .record(appNameSchema, data)
      .describe("Each has a container's fields. They start in this order."),
  }),
]);

const proxySchema = z.strictObject({
  port: z
    .int()
    .min(1)
    .max(65_535)
    .describe('The default of the setting `port`, on which nginx finds the app.'),
  websocket: z.boolean().default(false),
  buffering: z.boolean().default(true),
  maxBody: bytes.default('10MB'),
  readTimeout: span.default('60s'),
  directives: processText(8 * KB)
    .optional()
    .describe("More of nginx's own, for the site's `server` block."),
});

export const templateFieldsSchema = z.strictObject({
  id: appNameSchema,
  name: oneLine(80).min(1),
  description: oneLine(400).min(1),
  category: z.enum(CATEGORIES),
  tags: z.array(oneLine(40).min(1)).max(20).default([]),
  version: z.string().regex(/^\w[\w.+-]{0,63}$/, 'Write a version in quotes, like "1.2.0".'),
  icon: z
    .string()
    .regex(/^[a-z0-9-]{1,40}$/)
    .optional(),
  homepage: z
    .url({ protocol: /^https?$/ })
    .max(400)
    .optional(),
  difficulty: z.enum(['beginner', 'intermediate', 'advanced']).default('beginner'),
  memory: bytes.optional().describe('Preflight warns if the server has less.'),
  notes: processText(2 * KB)
    .optional()
    .describe('What to do first, once it is installed.'),
  settings: z.array(settingSchema).max(50).default([]),
  detect: z.array(checkSchema).max(20).default([]),
  proxy: proxySchema.optional().describe('Puts it behind nginx, and adds the settings for that.'),
  publicPorts: z
    .array(z.strictObject({ port, protocol: z.enum(['tcp', 'udp']).default('tcp') }))
    .max(20)
    .default([])
    .describe('On which it listens for the world, without nginx. One whose setting is empty is left out.'),
  health: healthSchema.optional(),
  methods: z.array(methodSchema).min(1).max(20).describe('The first is the default.'),
});

export type Template = z.infer<typeof templateFieldsSchema>;
export type Setting = z.infer<typeof settingSchema>;
export type Method = z.infer<typeof methodSchema>;
export type MethodOf<Type extends Method['type']> = Extract<Method, { type: Type }>;
export type Check = z.infer<typeof checkSchema>;
