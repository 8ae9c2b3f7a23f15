import { z } from 'zod';
import { timeSchema } from './fields.ts';

export const hostSchema = z
  .string()
  .trim()
  .toLowerCase()
  .pipe(
    z.union(
      [
        z.ipv4(),
        z.ipv6(),
        z
          .string()
          .max(253)
          .regex(/^(\*\.)?([a-z0-9_-]{1,63}\.)*[a-z_][a-z0-9_-]{0,62}$/),
      ],
      {
        error: 'Write a host name or an address, with no scheme and no port.',
      },
    ),
  );

export const certificateRequestSchema = z
  .strictObject({
    domains: z.array(hostSchema).min(1).max(100).describe('The first one names the certificate.'),
    provider: z.literal('self-signed').default('self-signed').describe("Signed by the hub's own authority."),
  })
  .meta({ id: 'CertificateRequest' });

export const certificateSchema = z
  .object({
    domain: z.string(),
    source: z.enum(['built-in', 'generated', 'file']),
    issuer: z.string(),
    notBefore: timeSchema,
    notAfter: timeSchema,
    expiresInDays: z.int(),
    sans: z.array(z.string()),
    fingerprint: z.string(),
  })
  .meta({ id: 'Certificate' });

export const issuedSchema = z.object({
  success: z.literal(true),
  certificate: certificateSchema,
  tlsUpgraded: z.boolean().describe('It is being served. False while the hub speaks plain HTTP.'),
});

export type Certificate = z.infer<typeof certificateSchema>;
export type Issued = z.infer<typeof issuedSchema>;
