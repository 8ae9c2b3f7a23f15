import { lastPart, type Message, shorten } from '../message.ts';

/** A message's text, output and command, as far as a service takes them. What goes is the text's end and the output's start. */
export function fitText({ text, output, command }: Message, fits: (text: string) => boolean): string {
  const cutTo = (length: number): string =>
    [shorten(text, length), output && `${output.heading}\n${lastPart(output.text, length)}`, command]
      .filter(Boolean)
      .join('\n\n');
  let fitting = 1;
  let most = Math.max(text.length, output?.text.length ?? 0);
  while (fitting < most) {
    const length = Math.ceil((fitting + most) / 2);
    if (fits(cutTo(length))) fitting = length;
    else most = length - 1;
  }
  return cutTo(fitting);
}
