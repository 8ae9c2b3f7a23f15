import { type RefObject, useEffect } from 'react';

const MARGIN = 16;
/** With less room than this, the reader has to scroll down to it anyway. */
const LEAST_HEIGHT = 200;

/** While `isOn`, the element ends where the window does, so that the newest lines of a live output are in view. */
export function useFitToWindow(element: RefObject<HTMLElement | null>, isOn: boolean): void {
  useEffect(() => {
    const box = element.current;
    if (!box || !isOn) return undefined;
    let frame = 0;
    const fit = (): void => {
      const room = innerHeight - (box.getBoundingClientRect().top + scrollY) - MARGIN;
      box.style.maxHeight = room >= LEAST_HEIGHT ? `${room}px` : '';
    };
    const fitSoon = (): void => {
      cancelAnimationFrame(frame);
      frame = requestAnimationFrame(fit);
    };
    // What is above it grows as the run goes on.
    const sizes = new ResizeObserver(fitSoon);
    sizes.observe(document.body);
    if (box.parentElement) sizes.observe(box.parentElement);
    addEventListener('resize', fitSoon);
    return () => {
      sizes.disconnect();
      removeEventListener('resize', fitSoon);
      cancelAnimationFrame(frame);
    };
  }, [element, isOn]);
}
