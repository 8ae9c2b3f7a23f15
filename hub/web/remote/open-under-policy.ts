import type { Terminal } from '@xterm/xterm';

/**
 * Opens xterm so that its styles hold. It makes style sheets without a nonce and sets `style` attributes as
 * text, and the Content-Security-Policy refuses both. Its `documentOverride` reaches only some of those places.
 */
export function openUnderPolicy(screen: Terminal, parent: HTMLElement): void {
  HTMLSpanElement.prototype.setAttribute = setAttribute;
  // It makes all its sheets while it opens.
  Reflect.set(document, 'createElement', createElement);
  try {
    screen.open(parent);
  } finally {
    Reflect.deleteProperty(document, 'createElement');
  }
}

function createElement(tag: string): HTMLElement {
  const element = Document.prototype.createElement.call(document, tag);
  if (tag === 'style')
    element.nonce = document.querySelector<HTMLElement>('meta[property=csp-nonce]')?.nonce ?? '';
  return element;
}

/** The policy lets a script set styles through the object model. */
function setAttribute(this: HTMLElement, name: string, value: string): void {
  if (name === 'style') this.style.cssText = value;
  else Element.prototype.setAttribute.call(this, name, value);
}
