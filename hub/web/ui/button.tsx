import { createLink } from '@tanstack/react-router';
import type { LucideIcon } from 'lucide-react';
import type { ComponentProps, ReactNode } from 'react';
import css from './button.module.css';
import { classes } from './classes.ts';

interface Look {
  /** A view has at most one `primary`. */
  kind?: 'plain' | 'primary' | 'danger' | 'quiet';
  icon?: LucideIcon;
}

export function Button({
  kind = 'plain',
  icon: Icon,
  className,
  children,
  ...rest
}: Look & ComponentProps<'button'>): ReactNode {
  return (
    <button type="button" className={classes(css.button, css[kind], className)} {...rest}>
      {Icon && <Icon />}
      {children}
    </button>
  );
}

export function IconButton({
  label,
  className,
  ...rest
}: Look & ComponentProps<'button'> & { icon: LucideIcon; label: string }): ReactNode {
  return (
    <Button
      kind="quiet"
      className={classes(css.square, className)}
      aria-label={label}
      title={label}
      {...rest}
    />
  );
}

/** For a download. */
export function AnchorButton({
  kind = 'plain',
  icon: Icon,
  className,
  children,
  ...rest
}: Look & ComponentProps<'a'>): ReactNode {
  return (
    <a className={classes(css.button, css[kind], className)} {...rest}>
      {Icon && <Icon />}
      {children}
    </a>
  );
}

/** Leads to another view. */
export const LinkButton = createLink(AnchorButton);
