import { type CSSProperties, type ReactNode, useEffect, useId } from 'react';
import { classes } from './classes.ts';
import css from './layout.module.css';

interface Children {
  children?: ReactNode;
}

interface PageProps extends Children {
  title: string;
  /** A link to the list that it belongs to. */
  parent?: ReactNode;
  /** Beside the title: a status, labels. */
  beside?: ReactNode;
  actions?: ReactNode;
}

export function Page({ title, parent, beside, actions, children }: PageProps): ReactNode {
  useEffect(() => {
    document.title = `${title} · Drover`;
  }, [title]);
  return (
    <div className={classes(css.stack, css.page)}>
      <div className={css.heading}>
        {parent && <span className={css.parent}>{parent}</span>}
        <h1>{title}</h1>
        {beside}
        {actions && <div className={classes(css.row, css.actions)}>{actions}</div>}
      </div>
      {children}
    </div>
  );
}

interface CardProps extends Children {
  title?: string;
  actions?: ReactNode;
  /** Its content reaches its edges, as a table should. */
  isFlush?: boolean;
}

export function Card({ title, actions, isFlush, children }: CardProps): ReactNode {
  const id = useId();
  return (
    <section className={css.card} aria-labelledby={title && id}>
      {title && (
        <div className={css.cardHeading}>
          <h2 id={id}>{title}</h2>
          {actions && <div className={classes(css.row, css.actions)}>{actions}</div>}
        </div>
      )}
      {isFlush ? children : <div className={classes(css.stack, css.cardBody)}>{children}</div>}
    </section>
  );
}

export function Stack({ children }: Children): ReactNode {
  return <div className={css.stack}>{children}</div>;
}

/** Side by side, wrapping. */
export function Row({ children, isAtEnd }: Children & { isAtEnd?: boolean }): ReactNode {
  return <div className={classes(css.row, isAtEnd && css.atEnd)}>{children}</div>;
}

/** As many equal columns as fit, each at least `min` pixels wide. */
export function Columns({ children, min = 340 }: Children & { min?: number }): ReactNode {
  return (
    <div className={css.columns} style={{ '--min': `${min}px` } as CSSProperties}>
      {children}
    </div>
  );
}

/** Holds Links. The one for the present address is marked. */
export function Tabs({ label, children }: Children & { label: string }): ReactNode {
  return (
    <nav className={css.tabs} aria-label={label}>
      {children}
    </nav>
  );
}

/** Names and values. One without a value is left out. */
export function Facts({ of }: { of: Record<string, ReactNode> }): ReactNode {
  return (
    <dl className={css.facts}>
      {Object.entries(of)
        .filter(([, value]) => value || value === 0)
        .map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
    </dl>
  );
}

/** What few people need, folded away. */
export function Folded({
  summary,
  isOpen,
  children,
}: Children & { summary: string; isOpen?: boolean }): ReactNode {
  return (
    <details className={css.folded} open={isOpen}>
      <summary>{summary}</summary>
      <Stack>{children}</Stack>
    </details>
  );
}
