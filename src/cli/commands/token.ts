import { Command, Option } from 'commander';
import { pagesOf, type Schemas } from '../../client/index.ts';
import { ask, connect, type ServiceFlags, withServiceOptions } from '../api.ts';
import { type Listing, pageSize, printListing } from '../output/listing.ts';
import { remark, show } from '../output/print.ts';
import { localTime } from '../output/words.ts';

const HELP = `
All of these need an admin's token. A reader only asks; an agent also writes one host and its VMs.

Examples:
  canmigrate token create --role reader --name scheduler > scheduler.token
  canmigrate token create --role agent --host p9-07
  canmigrate token list
  canmigrate token revoke 3f9a1c0e7b52d846`;

const ROLES: readonly Schemas['Role'][] = ['reader', 'agent', 'admin'];

const TOKENS: Listing<Schemas['Token']> = {
  noun: 'token',
  headings: ['ID', 'NAME', 'ROLE', 'HOST', 'CREATED', 'REVOKED'],
  row: ({ id, name, role, host = '-', createdAt, revokedAt }) => [
    id,
    name,
    role,
    host,
    localTime(createdAt),
    revokedAt ? localTime(revokedAt) : '-',
  ],
};

async function createToken(flags: ServiceFlags & Schemas['TokenRequest']): Promise<void> {
  const { name, role, host } = flags;
  const answer = await ask(connect(flags).POST('/v1/tokens', { body: { name, role, host } }));
  remark(`Made the ${role} token ${answer.name}, with the id ${answer.id}. It is shown only this once.`);
  await show(answer, flags, () => [answer.token]);
}

function listTokens(flags: ServiceFlags): Promise<void> {
  const client = connect(flags);
  const limit = pageSize(flags);
  const pages = pagesOf((cursor) => client.GET('/v1/tokens', { params: { query: { limit, cursor } } }));
  return printListing(TOKENS, pages, flags);
}

async function revokeToken(id: string, flags: ServiceFlags): Promise<void> {
  const answer = await ask(connect(flags).DELETE('/v1/tokens/{id}', { params: { path: { id } } }));
  await show(answer, flags, () => [`Revoked the ${answer.role} token ${answer.name}`]);
}

export function tokenCommand(): Command {
  const token = new Command('token')
    .description('create, list and revoke tokens')
    .addHelpText('afterAll', HELP);
  token
    .command('create')
    .description('make a token, and print it')
    .addOption(new Option('--role <role>', 'what it may do').choices(ROLES).makeOptionMandatory())
    .option('--host <host>', 'for an agent: the one host that it may write')
    .option('--name <name>', 'what history calls it (default: its host, else its role)')
    .action(createToken);
  token.command('list').description('list tokens, revoked ones too').action(listTokens);
  token.command('revoke <id>').description('stop a token from working').action(revokeToken);
  token.commands.forEach(withServiceOptions);
  return token;
}
