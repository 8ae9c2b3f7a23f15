import { expect, test } from 'vitest';
import { newWebhookSecret, signWebhook, verifyWebhook, WEBHOOK_SECRET } from './webhook-signature.ts';

test('the example that Standard Webhooks publishes is signed and verified', () => {
  const sent = [
    'whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw',
    'msg_p5jXN8AQM9LWM0D4loKWxJek',
    1614265330,
  ] as const;
  const body = '{"test": 2432232314}';
  const signature = 'v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=';
  expect(signWebhook(...sent, body)).toBe(signature);
  expect(verifyWebhook(...sent, body, `v1,older ${signature}`)).toBe(true);
  expect(verifyWebhook(...sent, `${body} `, signature)).toBe(false);
  expect(newWebhookSecret()).toMatch(WEBHOOK_SECRET);
});
