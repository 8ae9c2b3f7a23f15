import type * as z from 'zod/mini';

/** Any message. Its `body`, if it has one, travels as raw bytes behind the JSON of the other fields. */
export interface Message {
  type: string;
  body?: Buffer;
}

export type Schemas = Record<string, z.ZodMiniObject>;

type FieldsOf<Schema extends z.ZodMiniObject> = keyof Schema['shape'] extends never
  ? unknown
  : z.infer<Schema>;

/** The union of the messages that a table of schemas describes. */
export type MessageOf<Table extends Schemas> = {
  [Type in keyof Table & string]: { type: Type } & FieldsOf<Table[Type]>;
}[keyof Table & string];

const LENGTH_BYTES = 4;

/** `length of the JSON | JSON | body`. */
export function encodeMessage({ body, ...fields }: Message): Buffer[] {
  const json = JSON.stringify(fields);
  const head = Buffer.allocUnsafe(LENGTH_BYTES + Buffer.byteLength(json));
  head.writeUInt32BE(head.write(json, LENGTH_BYTES));
  return body ? [head, body] : [head];
}

/** Returns nothing for a type that the table lacks, which lets a newer peer add messages. */
export function decodeMessage<Table extends Schemas>(
  schemas: Table,
  bytes: Buffer,
): MessageOf<Table> | undefined {
  const end = LENGTH_BYTES + bytes.readUInt32BE();
  const fields = JSON.parse(bytes.toString('utf8', LENGTH_BYTES, end)) as Message;
  const schema = Object.hasOwn(schemas, fields.type) ? schemas[fields.type] : undefined;
  if (!schema) return undefined;
  const parsed = schema.safeParse({ ...fields, body: bytes.subarray(end) });
  if (!parsed.success) {
    throw new Error(`a "${fields.type}" message has a bad "${parsed.error.issues[0]?.path.join('.')}"`);
  }
  return { ...parsed.data, type: fields.type } as MessageOf<Table>;
}
