/** The request for each service that is reached by HTTP. In none of them is users' text markup, or a mention. */
import type { ChannelType, SettingsOf } from '../../../shared/api/alerts.ts';
import { SECOND } from '../../../shared/units.ts';
import { signWebhook } from '../../../shared/webhook-signature.ts';
import { isoTime } from '../../http/paging.ts';
import type { Message } from '../message.ts';
import { fitText } from './fit-text.ts';
import type { Post } from './post-json.ts';

const SLACK_SECTION_LENGTH = 3000;
const DISCORD_CONTENT_LENGTH = 2000;
const TELEGRAM_TEXT_LENGTH = 4096;
/** ntfy takes 4,096 bytes as a message, but passes on only 4,000 to a phone, title and link included. */
const NTFY_MESSAGE_BYTES = 3000;
const DISCORD_NO_PREVIEWS = 4;
const BAD_NEWS = ['failure', 'timeout', 'loss', 'missed', 'offline'];
const ZERO_WIDTH_SPACE = '\u200b';

export const POSTS: {
  [Type in Exclude<ChannelType, 'smtp'>]: (settings: SettingsOf<Type>, message: Message) => Post;
} = {
  webhook(
    { url, secret },
    { id, event, createdAt, project, job, title, text, details, output, link, command },
  ) {
    const data = {
      id,
      project,
      job,
      title,
      text,
      ...details,
      lastLines: output?.text ?? null,
      link,
      command,
    };
    const body = JSON.stringify({ type: `alert.${event}`, timestamp: isoTime(createdAt), data });
    const now = Math.floor(Date.now() / SECOND);
    const headers = {
      'webhook-id': id,
      'webhook-timestamp': String(now),
      'webhook-signature': signWebhook(secret, id, now, body),
    };
    return { url, body, headers };
  },

  slack({ url }, message) {
    const escaped = (text: string): string =>
      text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
    const section = (text: string) => ({ type: 'section', text: { type: 'mrkdwn', text, verbatim: true } });
    const wrap = (text: string): string => fenced(escaped(text));
    const blocks = [
      { type: 'header', text: { type: 'plain_text', text: message.title, emoji: false } },
      section(wrap(fitText(message, (text) => wrap(text).length <= SLACK_SECTION_LENGTH))),
      ...(message.link ? [section(`<${escaped(message.link)}>`)] : []),
    ];
    return {
      url,
      body: JSON.stringify({ text: escaped(unmentioning(message.title)), mrkdwn: false, blocks }),
    };
  },

  discord({ url }, message) {
    const title = unmentioning(message.title).replace(/[\\*_~`|<>[\]:]/g, '\\$&');
    const wrap = (text: string): string =>
      `**${title}**\n${fenced(text)}${message.link ? `\n${message.link}` : ''}`;
    const content = wrap(fitText(message, (text) => wrap(text).length <= DISCORD_CONTENT_LENGTH));
    // Without `wait`, Discord answers before it knows whether it will take the message.
    const waiting = new URL(url);
    waiting.searchParams.set('wait', 'true');
    const body = { content, allowed_mentions: { parse: [] }, flags: DISCORD_NO_PREVIEWS };
    return { url: waiting.href, body: JSON.stringify(body) };
  },

  telegram({ baseUrl, token, chat }, message) {
    const title = unmentioning(message.title);
    const wrap = (text: string): string => `${title}\n${text}${message.link ? `\n${message.link}` : ''}`;
    const text = fitText(message, (part) => wrap(part).length <= TELEGRAM_TEXT_LENGTH);
    const body = {
      chat_id: chat,
      text: wrap(text),
      // Ranges, in place of markup. Like JavaScript, Telegram counts them in UTF-16.
      entities: [
        { type: 'bold', offset: 0, length: title.length },
        { type: 'pre', offset: title.length + 1, length: text.length },
      ],
      link_preview_options: { is_disabled: true },
    };
    return { url: `${baseUrl.replace(/\/+$/, '')}/bot${token}/sendMessage`, body: JSON.stringify(body) };
  },

  ntfy({ baseUrl, topic, token }, message) {
    const body = {
      topic,
      title: message.title,
      message: fitText(message, (text) => Buffer.byteLength(JSON.stringify(text)) <= NTFY_MESSAGE_BYTES),
      priority: BAD_NEWS.includes(message.event) ? 4 : 3,
      click: message.link ?? undefined,
    };
    const headers = token ? { authorization: `Bearer ${token}` } : undefined;
    return { url: baseUrl.replace(/\/*$/, '/'), body: JSON.stringify(body), headers };
  },
};

/** A block of code that nothing inside it can end. */
function fenced(text: string): string {
  return `\`\`\`\n${text.replace(/`(?=`)/g, `\`${ZERO_WIDTH_SPACE}`)}\n\`\`\``;
}

function unmentioning(text: string): string {
  return text.replaceAll('@', `@${ZERO_WIDTH_SPACE}`);
}
