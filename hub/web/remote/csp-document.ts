/**
 * The document, for xterm to make its elements with. It makes style sheets without a nonce and sets `style`
 * attributes as text, and the Content-Security-Policy refuses both. Only what xterm makes is changed.
 */
export function documentForXterm(): Document {
  const nonce = document.querySelector<HTMLElement>('meta[property=csp-nonce]')?.nonce ?? '';
  const createElement = (tag: string): HTMLElement => {
    const element = document.createElement(tag);
    if (tag === 'style') element.nonce = nonce;
    if (tag === 'span') element.setAttribute = setAttribute;
    return element;
  };
  return new Proxy(document, {
    get(target, name) {
      if (name === 'createElement') return createElement;
      const value = Reflect.get(target, name);
      return typeof value === 'function' ? value.bind(target) : value;
    },
  });
}

/** The policy lets a script set styles through the object model. */
function setAttribute(this: HTMLElement, name: string, value: string): void {
  if (name === 'style') this.style.cssText = value;
  else Element.prototype.setAttribute.call(this, name, value);
}
