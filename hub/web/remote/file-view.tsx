import { useQuery } from '@tanstack/react-query';
import { Binary, Download, File, FileX } from 'lucide-react';
import type { MouseEvent, ReactNode } from 'react';
import type { FileEntry, FilePreview } from '../../../shared/api/remote.ts';
import { errorMessage } from '../../../shared/errors.ts';
import { REMOTE_LIMITS } from '../../../shared/link/features.ts';
import { formatSize } from '../../../shared/units.ts';
import { api, read } from '../client/api.ts';
import { AnchorButton } from '../ui/button.tsx';
import { CopyButton } from '../ui/code.tsx';
import { Row } from '../ui/layout.tsx';
import { Empty, Loaded, Notice } from '../ui/states.tsx';
import { When } from '../ui/time.tsx';
import { toast } from '../ui/toast.tsx';
import { files, type Place, requestFor } from './place.ts';
import css from './remote.module.css';

interface FileViewProps {
  place: Place;
  entry: FileEntry;
  /** That of its listing, with which it is refreshed. */
  queryKey: unknown[];
}

export function FileView({ place, entry, queryKey }: FileViewProps): ReactNode {
  const { type, size, mode, owner, group, modifiedAt } = entry;
  const preview = useQuery({
    queryKey: [...queryKey, 'preview'],
    queryFn: ({ signal }) => read(files.preview.$get(requestFor(place), { init: { signal } })),
    enabled: type === 'file',
    refetchOnReconnect: false,
    gcTime: 0,
  });
  const text = preview.data?.text;
  return (
    <>
      <div className={css.bar}>
        {size !== null && <span className="strong">{formatSize(size)}</span>}
        <code className="soft">{mode}</code>
        <span className="soft">{`${owner}:${group}`}</span>
        <span className="soft">{modifiedAt && <When at={modifiedAt} />}</span>
        <span className={css.hint} />
        {preview.data && (
          <Row>
            {text && !preview.data.isCut && <CopyButton text={text} label="Copy the text" />}
            <DownloadButton place={place} />
          </Row>
        )}
      </div>
      {type === 'file' ? (
        <Loaded query={preview}>{(data) => <Preview {...data} />}</Loaded>
      ) : (
        <Empty icon={FileX} title={`This is a ${type === 'fifo' ? 'named pipe' : type}`}>
          Only regular files can be read or downloaded.
        </Empty>
      )}
    </>
  );
}

function Preview({ text, isCut }: FilePreview): ReactNode {
  if (text === '') return <Empty icon={File} title="This file is empty" />;
  if (text === null) {
    return (
      <Empty icon={Binary} title="This file is not text">
        Download it to look inside.
      </Empty>
    );
  }
  return (
    <>
      {isCut && (
        <div className={css.section}>
          <Notice>
            This is its first {formatSize(REMOTE_LIMITS.previewBytes)}. Download it for the rest.
          </Notice>
        </div>
      )}
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: a long one is scrolled with the keyboard */}
      <section className={css.text} aria-label="Contents" tabIndex={0}>
        <pre>{text}</pre>
      </section>
    </>
  );
}

/** The browser streams it to disk, and marks it as failed if it breaks off. */
function DownloadButton({ place }: { place: Place }): ReactNode {
  const { href } = files.content.$url(requestFor(place));
  // An ordinary request first, which renews a sign-in that has expired. A download cannot.
  const start = (event: MouseEvent): void => {
    event.preventDefault();
    api.auth.me.$get().then(
      () => Object.assign(document.createElement('a'), { href, download: '' }).click(),
      (error) => toast(errorMessage(error), 'bad'),
    );
  };
  return (
    <AnchorButton icon={Download} href={href} download onClick={start}>
      Download
    </AnchorButton>
  );
}
