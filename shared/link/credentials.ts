import * as z from 'zod/mini';

/** The file in an agent's data folder that registration writes, with mode 0600. */
export const CREDENTIALS_FILE = 'credentials.json';

export const credentialsSchema = z.object({
  hub: z.object({ url: z.string(), ca: z.optional(z.string()), servername: z.optional(z.string()) }),
  /** The hub's own authority, as the hub has told it over the link. */
  authority: z.optional(z.string()),
  serverId: z.string(),
  name: z.string(),
  secret: z.string(),
  /** That of the rotation which gave this secret. */
  salt: z.optional(z.string()),
});

export type Credentials = z.infer<typeof credentialsSchema>;
