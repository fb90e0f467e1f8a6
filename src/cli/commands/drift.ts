import { Command } from 'commander';
import { type Client, pagesOf, type Schemas } from '../../client/index.ts';
import { ask, connect, type ServiceFlags, withServiceOptions } from '../api.ts';
import { list, repeated, time } from '../arguments.ts';
import { limitOption, selectorOption } from '../options.ts';
import { type Listing, type ListingFlags, pageSize, printListing } from '../output/listing.ts';
import { localTime, toned, valueText } from '../output/words.ts';

const HELP = `
Examples:
  canmigrate drift --since 7d --direction lost,lowered
  canmigrate drift --capability cpu.feature.hle,cpu.feature.rtm --selector pool=intel
  canmigrate drift --host p9-07 --capability spapr --json`;

interface Flags extends ServiceFlags, ListingFlags {
  readonly host?: string[];
  readonly selector?: string;
  readonly capability?: string[];
  readonly direction?: Schemas['Direction'][];
  readonly since?: string;
  readonly until?: string;
  readonly oldestFirst?: boolean;
}

const EVENTS: Listing<Schemas['DriftEvent']> = {
  noun: 'change',
  headings: ['TIME', 'HOST', 'CAPABILITY', 'DIRECTION', 'BEFORE', 'AFTER'],
  row: ({ at, host, capability, direction, before, after }) => [
    localTime(at),
    host,
    capability,
    toned(direction),
    valueText(before),
    valueText(after),
  ],
};

/** A misspelt name would read as "nothing has changed". A retired host still has its first report. */
async function requireHistory(client: Client, host: string): Promise<void> {
  const query = { host: [host], enrolment: true, limit: 1 };
  const { items } = await ask(client.GET('/v1/drift', { params: { query } }));
  if (items.length === 0) await ask(client.GET('/v1/hosts/{host}', { params: { path: { host } } }));
}

async function run(flags: Flags): Promise<void> {
  const { host, selector, capability, direction, since, until } = flags;
  const client = connect(flags);
  for (const name of host ?? []) await requireHistory(client, name);
  const order = flags.oldestFirst ? 'oldest' : 'newest';
  const query = {
    host,
    selector,
    capability,
    direction,
    since,
    until,
    order,
    limit: pageSize(flags),
  } as const;
  const pages = pagesOf((cursor) => client.GET('/v1/drift', { params: { query: { ...query, cursor } } }));
  await printListing(EVENTS, pages, flags);
}

export function driftCommand(): Command {
  const command = new Command('drift')
    .description("list the changes in hosts' capabilities, newest first")
    .option('--host <host>', 'only this host; may repeat', repeated)
    .addOption(selectorOption('only these hosts'))
    .option('--capability <keys>', 'only these keys, or families such as cpu.feature', list)
    .option(
      '--direction <words>',
      'any of gained, lost, raised, lowered, changed, reported, unreported',
      list,
    )
    .option('--since <time>', 'from then: a date, a time, or an age such as 7d', time)
    .option('--until <time>', 'up to then', time)
    .option('--oldest-first', 'reverse the order')
    .addOption(limitOption());
  return withServiceOptions(command).addHelpText('after', HELP).action(run);
}
