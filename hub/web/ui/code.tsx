import { Check, Copy } from 'lucide-react';
import { type ReactNode, useState } from 'react';
import { errorMessage } from '../../../shared/errors.ts';
import { SECOND } from '../../../shared/units.ts';
import { IconButton } from './button.tsx';
import css from './code.module.css';
import { toast } from './toast.tsx';

export function CopyButton({
  text,
  label = 'Copy',
}: {
  text: string | (() => Promise<string>);
  label?: string;
}): ReactNode {
  const [isCopied, setCopied] = useState(false);
  const onClick = async (): Promise<void> => {
    try {
      await copy(typeof text === 'string' ? text : await text());
      setCopied(true);
      setTimeout(() => setCopied(false), 2 * SECOND);
    } catch (error) {
      toast(`It was not copied: ${errorMessage(error)}`, 'bad');
    }
  };
  return <IconButton icon={isCopied ? Check : Copy} label={isCopied ? 'Copied' : label} onClick={onClick} />;
}

/** A command, a token or a script, with a button that copies it. */
export function Code({ children, label }: { children: string; label: string }): ReactNode {
  return (
    <figure className={css.code} aria-label={label}>
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a long one is scrolled with the keyboard */}
      <pre tabIndex={0}>{children}</pre>
      <CopyButton text={children} label={`Copy ${label}`} />
    </figure>
  );
}

/** Over plain HTTP, a browser offers only the old way. */
async function copy(text: string): Promise<void> {
  if (isSecureContext) return navigator.clipboard.writeText(text);
  const fill = (event: ClipboardEvent): void => {
    event.clipboardData?.setData('text/plain', text);
    event.preventDefault();
  };
  document.addEventListener('copy', fill);
  const isDone = document.execCommand('copy');
  document.removeEventListener('copy', fill);
  if (!isDone) throw new Error('the browser refused. Select the text and copy it.');
}
