import { Command } from 'commander';
import { pagesOf, type Schemas } from '../../client/index.ts';
import { ask, connect, type ServiceFlags, withServiceOptions } from '../api.ts';
import { asOfOption, type JudgingFlags, limitOption, selectorOption } from '../options.ts';
import { type Listing, type ListingFlags, pageSize, printListing } from '../output/listing.ts';
import { type Line, type Span, show } from '../output/print.ts';
import { paragraphs, table } from '../output/table.ts';
import { localTime, valueText } from '../output/words.ts';

const HELP = `
With no command it lists them; "canmigrate hosts list --help" has the filters.

Examples:
  canmigrate hosts
  canmigrate hosts --selector 'pool=intel,!cpu.feature.hle'
  canmigrate hosts --stale --json
  canmigrate hosts show p9-07 --as-of 7d
  canmigrate hosts retire p8-01`;

const SHORT_PROFILE = 8;

type Host = Schemas['Host'];
type Flags = ServiceFlags & JudgingFlags & ListingFlags & { readonly stale?: boolean };

function lastSeen({ lastSeenAt, stale }: Host): Span {
  return stale ? { text: `${localTime(lastSeenAt)} (stale)`, tone: 'yellow' } : localTime(lastSeenAt);
}

function labelsOf({ labels }: Host): string {
  return Object.entries(labels)
    .map(([name, value]) => `${name}=${value}`)
    .join(',');
}

const HOSTS: Listing<Host> = {
  noun: 'host',
  headings: ['HOST', 'ARCH', 'CPU', 'QEMU', 'PROFILE', 'LAST SEEN', 'LABELS'],
  row(host) {
    const { arch, 'cpu.model': model, 'cpu.vendor': vendor, 'qemu.version': qemu } = host.capabilities;
    const facts = [arch, model ?? vendor, qemu].map((fact) => String(fact ?? '-'));
    return [host.name, ...facts, host.profile.slice(0, SHORT_PROFILE), lastSeen(host), labelsOf(host)];
  },
};

function describeHost(host: Host): Line[] {
  const capabilities = Object.entries(host.capabilities).map(([key, value]) => [key, valueText(value)]);
  return paragraphs(
    table([
      ['Host', host.name],
      ['Labels', labelsOf(host) || '-'],
      ['Profile', host.profile],
      ['Last seen', lastSeen(host)],
    ]),
    table(capabilities, ['CAPABILITY', 'VALUE']),
  );
}

function listHosts(flags: Flags): Promise<void> {
  const client = connect(flags);
  const query = { selector: flags.selector, stale: flags.stale, asOf: flags.asOf, limit: pageSize(flags) };
  const pages = pagesOf((cursor) => client.GET('/v1/hosts', { params: { query: { ...query, cursor } } }));
  return printListing(HOSTS, pages, flags);
}

async function showHost(host: string, flags: Flags): Promise<void> {
  const params = { path: { host }, query: { asOf: flags.asOf } };
  const answer = await ask(connect(flags).GET('/v1/hosts/{host}', { params }));
  await show(answer, flags, () => describeHost(answer));
}

async function retireHost(host: string, flags: ServiceFlags): Promise<void> {
  const answer = await ask(connect(flags).DELETE('/v1/hosts/{host}', { params: { path: { host } } }));
  await show(answer, flags, () => [`Retired ${host}. Its history is kept, and a new report brings it back.`]);
}

export function hostsCommand(): Command {
  const hosts = new Command('hosts').description('list, show and retire hosts').addHelpText('afterAll', HELP);
  hosts
    .command('list', { isDefault: true })
    .description('list hosts by name (the default)')
    .addOption(selectorOption('only these hosts'))
    .option('--stale', 'only the hosts that have stopped reporting')
    .addOption(asOfOption())
    .addOption(limitOption())
    .action(listHosts);
  hosts
    .command('show <host>')
    .description("show a host's capabilities")
    .addOption(asOfOption())
    .action(showHost);
  hosts.command('retire <host>').description('take a host out of the fleet').action(retireHost);
  hosts.commands.forEach(withServiceOptions);
  return hosts;
}
