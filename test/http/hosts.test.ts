import { describe, expect, it } from 'vitest';
import { expectProblem, namesOf, ownService, powerReport, sharedService, succeeded } from './support.ts';

const api = sharedService();

const CPUINFO = 'processor\t: 0\ncpu\t\t: POWER9, altivec supported\n\nplatform\t: PowerNV\nMMU\t\t: Radix\n';

describe('reports', () => {
  it('say whether anything changed', async () => {
    const first = succeeded(await api.post('/v1/hosts/twice/reports', powerReport('on')));
    expect(first).toEqual({ revision: expect.any(Number), profile: expect.any(String), changed: true });
    expect((await api.post('/v1/hosts/twice/reports', powerReport('on'))).body).toEqual({
      ...first,
      changed: false,
    });
    const third = succeeded(await api.post('/v1/hosts/twice/reports', powerReport('off')));
    expect(third).toMatchObject({ changed: true, revision: first.revision + 1 });
    expect((await api.get('/v1/hosts/twice')).body).toMatchObject({
      name: 'twice',
      profile: third.profile,
      stale: false,
      capabilities: { arch: 'ppc64', 'spapr.cap-htm': 'off' },
    });
  });

  it('are passed over when late and refused when from the future', async () => {
    const dated = (observedAt: string) =>
      api.post('/v1/hosts/p9-07/reports', powerReport('on', { observedAt }));
    expect((await dated('2020-01-01T00:00:00Z')).body).toMatchObject({ changed: false, late: true });
    expectProblem(await dated('2999-01-01T00:00:00Z'), 400, 'report-from-future', 'observedAt');
  });

  it.each([
    'application/x-www-form-urlencoded',
    'application/json',
    'text/xml; charset=latin1',
    'nonsense',
    '',
    undefined,
  ])('are read by content under the content type %j', async (type) => {
    const headers = type === undefined ? undefined : { 'content-type': type };
    for (const text of [CPUINFO, '{"arch":"ppc64","cpu":{"model":"POWER9"}}']) {
      succeeded(await api.post('/v1/hosts/typed/reports', Buffer.from(`\ufeff${text}`, 'utf16le'), headers));
      expect((await api.get('/v1/hosts/typed')).body.capabilities['cpu.model']).toBe('POWER9');
    }
  });

  it('merge the files and plain fields of a multipart body', async () => {
    const form = new FormData();
    form.append('anything', new Blob([Buffer.from(`\ufeff${CPUINFO}`, 'utf16le')]), 'misleading.xml');
    form.append('anything', JSON.stringify(powerReport('on')));
    succeeded(await api.post('/v1/hosts/merged/reports', form));
    const { capabilities } = (await api.get('/v1/hosts/merged')).body;
    expect(capabilities).toMatchObject({ 'cpu.model': 'POWER9', 'spapr.cap-htm': 'on' });
  });

  it.each([
    ['no boundary', 'multipart/form-data', 'text'],
    ['no parts', 'multipart/form-data; boundary=b', '--b--\r\n'],
    ['no bytes', 'multipart/form-data; boundary=b', ''],
    [
      'no end',
      'multipart/form-data; boundary=b',
      '--b\r\ncontent-disposition: form-data; name="f"\r\n\r\n{"arch":"ppc64"}',
    ],
    ['a cut head', 'multipart/form-data; boundary=b', '--b\r\ncontent-dispo'],
    [
      'a part that is no form data',
      'multipart/form-data; boundary=b',
      '--b\r\ncontent-disposition: form-data; name="f"\r\n\r\n{"arch":"ppc64"}\r\n--b\r\nx: y\r\n\r\n{"arch":"s390x"}\r\n--b--\r\n',
    ],
    [
      'too many parts',
      'multipart/form-data; boundary=b',
      `${'--b\r\ncontent-disposition: form-data; name="f"\r\n\r\n{"arch":"ppc64"}\r\n'.repeat(40)}--b--\r\n`,
    ],
  ])('store nothing of a multipart body with %s', async (_fault, type, body) => {
    expectProblem(
      await api.post('/v1/hosts/unborn/reports', body, { 'content-type': type }),
      400,
      'invalid-multipart',
    );
    expectProblem(await api.get('/v1/hosts/unborn'), 404, 'host-not-found');
  });

  it('name a misspelt field and its nearest match', async () => {
    const answer = await api.post('/v1/hosts/unborn/reports', { arch: 'ppc64', spapr: { suported: {} } });
    expectProblem(answer, 400, 'invalid-field', 'spapr.suported');
    expect(answer.body.detail).toContain('"supported"');
    expectProblem(await api.post('/v1/hosts/unborn/reports'), 400, 'empty-input');
  });
});

describe('hosts', () => {
  it.each(['node.example.com', 'rack/7', '__proto__', 'a b?#%é', '界'.repeat(512)])(
    'may be named %j',
    async (name) => {
      const path = `/v1/hosts/${encodeURIComponent(name)}`;
      succeeded(await api.post(`${path}/reports`, powerReport('on')));
      expect((await api.get(path)).body.name).toBe(name);
      succeeded(await api.delete(path));
      expectProblem(await api.get(path), 404, 'host-not-found');
      expectProblem(await api.delete(path), 404, 'host-not-found');
    },
  );

  it.each(['a%00b', 'a%0Ab', 'x'.repeat(513)])('may not be named %j', async (name) => {
    expectProblem(
      await api.post(`/v1/hosts/${name}/reports`, powerReport('on')),
      400,
      'invalid-field',
      'host',
    );
  });

  it('are listed by selector, page by page, in name order', async () => {
    const names = Array.from({ length: 23 }, (_, index) => `paged-${(index * 7) % 23}`);
    const report = powerReport('on', { labels: { pool: 'paged' } });
    for (const name of names) succeeded(await api.post(`/v1/hosts/${name}/reports`, report));
    const pages = [];
    for (let cursor = ''; cursor !== null; ) {
      const page = await api.get(`/v1/hosts?selector=pool%3Dpaged&limit=4&cursor=${cursor}`);
      pages.push(namesOf(page));
      cursor = page.body.next;
    }
    expect(pages.map((page) => page.length)).toEqual([4, 4, 4, 4, 4, 3]);
    expect(pages.flat()).toEqual(names.sort());
    expect((await api.get('/v1/hosts?selector=pool%3Dpaged&limit=23')).body.next).toBeNull();
    expectProblem(await api.get('/v1/hosts?cursor=nonsense'), 400, 'invalid-field', 'cursor');
    expectProblem(await api.get('/v1/hosts?selector=%3D%3D%3D'), 400, 'invalid-selector', 'selector');
  });

  it("keep an admin's labels through reports, and let them win", async () => {
    const report = () =>
      api.post('/v1/hosts/labelled/reports', powerReport('on', { labels: { pool: 'a', os: 'linux' } }));
    await report();
    succeeded(await api.put('/v1/hosts/labelled/labels', { labels: { pool: 'b', rack: '1' } }));
    await report();
    expect((await api.get('/v1/hosts/labelled')).body.labels).toEqual({ pool: 'b', os: 'linux', rack: '1' });
    expect((await api.patch('/v1/hosts/labelled/labels', { pool: null, labels: 'x' })).body).toMatchObject({
      labels: { pool: 'a', os: 'linux', rack: '1', labels: 'x' },
      adminLabels: { rack: '1', labels: 'x' },
    });
    expect((await api.put('/v1/hosts/labelled/labels', { labels: {} })).body.adminLabels).toEqual({});
    expectProblem(await api.put('/v1/hosts/labelled/labels'), 400, 'empty-input');
    expectProblem(await api.put('/v1/hosts/nowhere/labels', { a: 'b' }), 404, 'host-not-found');
  });

  it('answer for a QMP path, or say that they have no schema', async () => {
    const schema = [
      { name: 'add', 'meta-type': 'command', 'arg-type': '1', 'ret-type': '0' },
      { name: '0', 'meta-type': 'object', members: [] },
      {
        name: '1',
        'meta-type': 'object',
        members: [],
        tag: 'driver',
        variants: [{ case: 'file', type: '0' }],
      },
    ];
    succeeded(await api.post('/v1/hosts/qmp/reports', { arch: 'x86_64', qemu: { schema } }));
    const present = async (host: string, path: string) =>
      succeeded(await api.get(`/v1/hosts/${host}/qmp?path=${path}`)).present;
    expect(await present('qmp', 'add/arg-type/%2Bfile')).toBe(true);
    expect(await present('qmp', 'add/arg-type/+file')).toBe(true);
    expect(await present('qmp', 'add/arg-type/+nbd')).toBe(false);
    expect(await present('p8-01', 'add')).toBeNull();
    expectProblem(await api.get('/v1/hosts/qmp/qmp'), 400, 'invalid-field', 'path');
  });

  it('are shown as they stood, with their VMs and verdicts', async () => {
    let now = Date.parse('2026-03-01T00:00:00Z');
    const past = await ownService({}, { clock: () => now });
    await past.post('/v1/hosts/a/reports', powerReport('on'));
    await past.post('/v1/hosts/b/reports', powerReport('off'));
    const { revision } = succeeded(
      await past.put('/v1/vms/vm', { host: 'a', spec: { spapr: { explicit: { htm: true } } } }),
    );
    now += 7_200_000;
    await past.post('/v1/hosts/b/reports', powerReport('on'));
    await past.post('/v1/hosts/c/reports', powerReport('on'));
    await past.put('/v1/vms/vm', { host: 'c', migrated: true });

    const then = (path: string) => past.get(`${path}?asOf=2026-03-01T02:00:00+01:00`);
    expect(namesOf(await then('/v1/hosts'))).toEqual(['a', 'b']);
    expect((await then('/v1/hosts/b')).body.capabilities['spapr.cap-htm']).toBe('off');
    expectProblem(await then('/v1/hosts/c'), 404, 'host-not-found');
    expect((await then('/v1/vms/vm')).body.host).toBe('a');
    expect((await then('/v1/vms')).body.items).toMatchObject([{ host: 'a' }]);
    expect((await then('/v1/vms/vm/destinations/b')).body).toMatchObject({
      verdict: 'incompatible',
      revision,
    });
    expect((await then('/v1/vms/vm/destinations')).body.compatible).toEqual([]);
    expect((await past.get('/v1/vms/vm/destinations')).body.compatible).toEqual(['a', 'b']);
    expectProblem(await past.get('/v1/hosts?asOf=tuesday'), 400, 'invalid-field', 'asOf');
  });
});

it('lists the catalogue with ordered levels', async () => {
  expect((await api.get('/v1/capabilities')).body.items).toContainEqual(
    expect.objectContaining({
      key: 'spapr.cap-cfpc',
      levels: ['broken', 'workaround', 'fixed'],
      blocks: true,
    }),
  );
});
