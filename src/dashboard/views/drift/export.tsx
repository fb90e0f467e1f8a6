import { useMutation } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { unwrap } from '../../../client/index.ts';
import { api } from '../../api/session.ts';
import { type Params, useParams } from '../../location.ts';
import { Failure } from '../../parts/states.tsx';
import { eventsQuery } from './filter.ts';

const FORMATS = [
  ['csv', 'CSV'],
  ['jsonl', 'JSON Lines'],
] as const;

type Format = (typeof FORMATS)[number][0];

/** A plain link could not carry the token, so the file is fetched and then handed to the browser. */
async function download(params: Params, format: Format): Promise<void> {
  const query = { ...eventsQuery(params), format };
  const file = unwrap(await api.GET('/v1/drift', { params: { query }, parseAs: 'blob' }));
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement('a'), { href, download: `drift.${format}` }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function Export(): ReactNode {
  const params = useParams();
  const exporting = useMutation({ mutationFn: (format: Format) => download(params, format) });
  return (
    <>
      {exporting.error && <Failure error={exporting.error} />}
      {FORMATS.map(([format, title]) => (
        <button
          key={format}
          type="button"
          disabled={exporting.isPending}
          onClick={() => exporting.mutate(format)}
        >
          Export {title}
        </button>
      ))}
    </>
  );
}
