/** What `drain` and `vms stranded` share: many VMs, each with where it can go. */
import { type CallResult, pagesOf, type Schemas } from '../client/index.ts';
import { EVERY_HOST } from './api.ts';
import { awaited, pageSize } from './output/listing.ts';
import { type JsonFlag, show } from './output/print.ts';
import { paragraphs } from './output/table.ts';
import { DESTINATIONS_IN_A_ROW, describeOutlooks, describeReach } from './output/verdicts.ts';

type Page = Schemas['Stranded'];

interface Paging {
  readonly cursor?: string;
  readonly limit: number;
  readonly hostLimit: number;
}

export async function printOutlooks(
  call: (paging: Paging) => Promise<CallResult<Page>>,
  flags: JsonFlag,
): Promise<void> {
  const hostLimit = flags.json ? EVERY_HOST : DESTINATIONS_IN_A_ROW;
  const pages: Page[] = [];
  const source = pagesOf((cursor) => call({ cursor, limit: pageSize(flags), hostLimit }));
  for await (const page of awaited('VM', source)) pages.push(page);
  const items = pages.flatMap((page) => page.items);
  // The counts are whole on every page.
  const [first] = pages as [Page];
  await show({ ...first, items, next: undefined }, flags, () =>
    paragraphs([describeReach(first.counts)], describeOutlooks(items)),
  );
}
