import { describe, expect, it } from 'vitest';
import { sql } from '../support/postgres.ts';
import {
  expectProblem,
  HTM_GUEST,
  namesOf,
  PLAIN_GUEST,
  powerReport,
  sharedService,
  succeeded,
} from './support.ts';

const api = sharedService();

const UUID = '0b1e7c52-6f0d-4a53-9a4e-2d7c8e1f3b90';
const XML = `<domain type='kvm'><name>guest</name><uuid>${UUID}</uuid>
  <os><type arch='ppc64le' machine='pseries'>hvm</type></os><features><htm state='on'/></features>
  <devices><graphics type='vnc' passwd='hunter2-xml'/></devices></domain>`;
const SPEC = { machine: 'pseries', spapr: { explicit: { 'cap-htm': 1 } } };

describe('a definition', () => {
  it.each([
    ['a command line', '', { host: 'p8-01', commandLine: HTM_GUEST }],
    ["a command line's words", '', { host: 'p8-01', commandLine: HTM_GUEST.split(' ') }],
    ['domain XML', '', { host: 'p8-01', domainXml: XML }],
    ['a spec', '', { host: 'p8-01', spec: SPEC }],
    ['JSON without a content type', '', JSON.stringify({ host: 'p8-01', spec: SPEC })],
    ['JSON with the host in the query', '?host=p8-01', { commandLine: HTM_GUEST }],
    ['a raw command line', '?host=p8-01', HTM_GUEST],
    ['a raw command line after a prompt', '?host=p8-01', `$ ${HTM_GUEST}`],
    ['/proc/PID/cmdline', '?host=p8-01', `${HTM_GUEST.replaceAll(' ', '\0')}\0`],
    ['raw XML in UTF-16', '?host=p8-01', Buffer.from(`\ufeff${XML}`, 'utf16le')],
    ['a raw spec', '?host=p8-01', SPEC],
  ])('may be %s', async (form, query, body) => {
    const path = `/v1/vms/${encodeURIComponent(`forms/${form}`)}`;
    expect(succeeded(await api.put(path + query, body))).toMatchObject({ created: true, changed: true });
    expect((await api.get(path)).body).toMatchObject({
      name: `forms/${form}`,
      host: 'p8-01',
      needs: { 'machine.type': 'pseries-7.2', 'spapr.cap-htm': 'on', 'spapr.cap-hpt-max-page-size': '64K' },
      origins: { 'spapr.cap-htm': 'explicit', 'spapr.cap-ibs': 'default' },
    });
  });

  it.each([
    ['no host', '', HTM_GUEST, 400, 'invalid-field', 'host'],
    ['two hosts', '?host=p8-02', { host: 'p8-01', spec: {} }, 400, 'invalid-field', 'host'],
    ['an unknown host', '', { host: 'nowhere', spec: {} }, 404, 'host-not-found', undefined],
    ['no form', '', { host: 'p8-01' }, 400, 'invalid-field', undefined],
    ['two forms', '', { host: 'p8-01', commandLine: HTM_GUEST, spec: {} }, 400, 'invalid-field', 'spec'],
    ['a misspelt field', '', { host: 'p8-01', comandLine: HTM_GUEST }, 400, 'invalid-field', 'comandLine'],
    [
      'a bad level',
      '',
      { host: 'p8-01', spec: { spapr: { explicit: { 'cap-ibs': 'ok' } } } },
      400,
      'invalid-field',
      'spec.spapr.explicit.cap-ibs',
    ],
    ["a host's report", '?host=p8-01', powerReport('on'), 400, 'wrong-route', undefined],
    ['cut XML', '?host=p8-01', XML.slice(0, 120), 400, 'truncated', undefined],
  ])('with %s is refused', async (_fault, query, body, status, code, path) => {
    expectProblem(await api.put(`/v1/vms/unborn${query}`, body), status, code, path);
    expectProblem(await api.get('/v1/vms/unborn'), 404, 'vm-not-found');
  });

  it('is neither stored nor logged', async () => {
    const commandLine = `${HTM_GUEST} -object secret,id=s,data=hunter2-line`;
    const answers = [
      succeeded(await api.put('/v1/vms/secretive-line', { host: 'p8-01', commandLine })),
      succeeded(await api.put('/v1/vms/secretive-xml?host=p8-01', XML)),
    ];
    const tables = await sql(api.databaseUrl, "SELECT tablename FROM pg_tables WHERE schemaname = 'public'");
    const rows = await Promise.all(
      tables.map(({ tablename }) => sql(api.databaseUrl, `SELECT * FROM "${tablename}"`)),
    );
    const everything = JSON.stringify([answers, rows, api.log]);
    expect(everything).toContain('secretive-xml');
    expect(everything).not.toContain('hunter2');
  });

  it('gives way to what the running guest says', async () => {
    const running = { qemuVersion: '7.2.9', spapr: { 'cap-ibs': 'fixed-ccd' }, compat: 'power8' };
    expect(
      (await api.put('/v1/vms/live', { host: 'p8-01', commandLine: PLAIN_GUEST, running })).body,
    ).toMatchObject({
      qemuVersion: '7.2.9',
      needs: { 'spapr.cap-ibs': 'fixed-ccd', 'cpu.compat': 'power8' },
    });
  });
});

describe('a PUT on a newer host', () => {
  it.each([
    ['is a new boot', '', { commandLine: PLAIN_GUEST }, 'pseries-8.0'],
    ['with another bootId is a new boot', '', { commandLine: PLAIN_GUEST, bootId: 'second' }, 'pseries-8.0'],
    [
      'with the same bootId keeps the needs',
      '',
      { commandLine: PLAIN_GUEST, bootId: 'first' },
      'pseries-7.2',
    ],
    ['with migrated keeps the needs', '', { migrated: true }, 'pseries-7.2'],
    ['with -incoming keeps the needs', '', `${PLAIN_GUEST} -incoming defer`, 'pseries-7.2'],
    ['with ?migrated keeps the needs', '&migrated=true', PLAIN_GUEST, 'pseries-7.2'],
  ])('%s', async (_title, query, body, machine) => {
    await api.post('/v1/hosts/newer/reports', powerReport('on', {}, '8.0'));
    await api.delete('/v1/vms/mover');
    succeeded(await api.put('/v1/vms/mover', { host: 'p8-01', commandLine: PLAIN_GUEST, bootId: 'first' }));
    const moved = succeeded(await api.put(`/v1/vms/mover?host=newer${query}`, body));
    expect(moved).toMatchObject({ host: 'newer', created: false, needs: { 'machine.type': machine } });
  });
});

it('refuses another uuid under a name that is in use on another host', async () => {
  expect(succeeded(await api.put('/v1/vms/twin?host=p8-01', XML)).uuid).toBe(UUID);
  const other = { host: 'p8-02', spec: {}, uuid: UUID.replace('0b', 'ff') };
  expectProblem(await api.put('/v1/vms/twin', other), 409, 'vm-uuid-conflict');
});

it('deletes with ?host= only a VM that is still there', async () => {
  await api.put('/v1/vms/leaver', { host: 'p8-02', spec: {} });
  expect((await api.delete('/v1/vms/leaver?host=p8-01')).body.changed).toBe(false);
  succeeded(await api.get('/v1/vms/leaver'));
  expect(
    (await api.delete('/v1/vms/leaver?host=p8-02', undefined, { 'content-type': 'application/json' })).body
      .changed,
  ).toBe(true);
  expectProblem(await api.get('/v1/vms/leaver'), 404, 'vm-not-found');
});

it('lists VMs by host and by selector', async () => {
  for (const name of ['nine-b', 'nine-a']) await api.put(`/v1/vms/${name}`, { host: 'p9-07', spec: {} });
  expect(namesOf(await api.get('/v1/vms?host=p9-07'))).toEqual(['nine-a', 'nine-b']);
  expect(namesOf(await api.get('/v1/vms?selector=pool%3Dp9'))).toEqual(['nine-a', 'nine-b']);
  expect(namesOf(await api.get('/v1/vms?selector=pool%3Dp9&host=p8-01'))).toEqual([]);
  expect(namesOf(await api.get('/v1/vms'))).toEqual(expect.arrayContaining(['db-1', 'nine-a']));
});
