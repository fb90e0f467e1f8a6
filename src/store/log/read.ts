/** Brings a mirror up to date: from a snapshot at start, and from the end of the log after that. */
import { type Database, inSnapshot, type Queryable, queryJson } from '../client.ts';
import { SetupError } from '../errors.ts';
import { Prisma } from '../generated/client.ts';
import type { Entry, VmState } from './change.ts';
import type { Head, Mirror, Sighting } from './mirror.ts';

/** Small enough that applying one page does not hold up verdicts. */
const PAGE = 2000;

const ENTRY = Prisma.sql`
  json_build_object('entity', c.entity, 'name', c.name, 'action', c.action, 'state', c.state::json)`;

const HEAD = Prisma.sql`json_build_object(
  'revision', head.revision, 'commits', head.commits, 'recordedAt', extract(epoch FROM head.recorded_at) * 1000)`;

interface Tail {
  readonly head: Head;
  readonly entries: Entry[] | null;
  readonly sightings: Sighting[] | null;
}

/** Reads page after page until the mirror has every commit. Each page is one statement, and so one snapshot. */
export async function catchUp(db: Queryable, mirror: Mirror): Promise<void> {
  for (;;) {
    const { revision } = mirror.fleet;
    const last = revision + PAGE;
    const { head, entries, sightings } = await queryJson<Tail>(
      db,
      Prisma.sql`
        SELECT json_build_object(
          'head', ${HEAD},
          'entries', (
            SELECT json_agg(${ENTRY} ORDER BY c.revision) FROM changes c
            WHERE c.revision > ${revision} AND c.revision <= ${last}),
          'sightings', (
            SELECT json_agg(json_build_array(host, extract(epoch FROM seen_at) * 1000)) FROM sightings
            WHERE commit > ${mirror.head.commits} AND head.revision <= ${last})
        )::text AS json FROM head`,
    );
    if (head.commits < mirror.head.commits || head.revision < revision) throw rewound(head, revision);
    if (entries)
      mirror.apply(entries, await mirror.contents.loadNamed(db, entries), revision + entries.length);
    if (head.revision > last) continue;
    mirror.sight(sightings ?? []);
    mirror.head = head;
    return;
  }
}

function rewound(head: Head, revision: number): SetupError {
  return new SetupError(
    'database-rewound',
    `The database has lost commits: it is at revision ${head.revision}, this process at ${revision}. Restart canmigrate.`,
  );
}

/** Fills an empty mirror, in time linear in the fleet whatever the length of its history. */
export function loadSnapshot(db: Database, mirror: Mirror): Promise<void> {
  return inSnapshot(db, async (tx) => {
    const head = await queryJson<Head>(tx, Prisma.sql`SELECT ${HEAD}::text AS json FROM head`);
    // In key order, hosts come before the VMs that name them.
    for (let after = { entity: '', name: '' }; ; ) {
      const entries = await queryJson<Entry[] | null>(
        tx,
        Prisma.sql`
          SELECT json_agg(${ENTRY} ORDER BY page.entity, page.name)::text AS json
          FROM (
            SELECT * FROM latest WHERE (entity, name) > (${after.entity}, ${after.name})
            ORDER BY entity, name LIMIT ${PAGE}
          ) page,
          -- The limit keeps the planner from scanning the whole log for each page.
          LATERAL (SELECT * FROM changes WHERE revision = page.revision LIMIT 1) c`,
      );
      mirror.apply(entries ?? [], await mirror.contents.loadNamed(tx, entries ?? []), head.revision);
      const last = entries?.[PAGE - 1];
      if (!last) break;
      after = last;
    }
    // With the head still at commit 0, this reads every sighting.
    await catchUp(tx, mirror);
  });
}

/** What a VM was when it was last registered, even if it has been deleted since. */
export function lastVmState(db: Queryable, name: string): Promise<VmState | null> {
  return queryJson(
    db,
    Prisma.sql`
      SELECT state AS json FROM changes WHERE entity = 'vm' AND name = ${name} AND state IS NOT NULL
      ORDER BY revision DESC LIMIT 1`,
  );
}
