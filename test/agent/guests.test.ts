/** The agent against a real service, with real guests: bare ones, and those of a private libvirt. */
import { join } from 'node:path';
import { afterAll, beforeAll, expect, it, onTestFinished } from 'vitest';
import { readRunning } from '../../src/agent/guests/running.ts';
import { type Libvirt, startLibvirt } from '../support/libvirt.ts';
import { execute, migrateGuest, startGuest } from '../support/qemu.ts';
import { describeWith } from '../support/requires.ts';
import { startService, type TestService } from '../support/service.ts';
import { agentOn, EVENTUALLY, scratch } from './support.ts';

let api: TestService;
beforeAll(async () => {
  api = await startService();
});
afterAll(() => api.stop());

const vm = async (name: string) => (await api.get(`/v1/vms/${encodeURIComponent(name)}`)).body;
const X86 = { qemu: 'qemu-system-x86_64', timeoutMs: 120_000 };

async function guest(line: string) {
  const started = await startGuest(line);
  onTestFinished(started.stop);
  return started;
}

describeWith('qemu-ppc', 'a running pseries guest', () => {
  it('tells its real machine type, CPU and levels', async () => {
    const running = await readRunning(
      await guest('qemu-system-ppc64 -M pseries-4.2,cap-ibs=fixed-ccd -accel tcg -cpu power8 -m 256'),
    );
    expect(running).toEqual({
      qemuVersion: expect.stringMatching(/^\d+\.\d+\.\d+$/),
      accelerator: 'tcg',
      machine: 'pseries-4.2',
      cpuModel: 'power8_v2.0',
      spapr: expect.objectContaining({
        'cap-ibs': 'fixed-ccd',
        'cap-large-decr': 'off',
        'cap-hpt-max-page-size': '64K',
      }),
    });
  });

  it('tells XIVE and radix once it uses them', async () => {
    const real = await guest('qemu-system-ppc64 -M pseries,ic-mode=xive -accel tcg -m 256');
    expect(await readRunning(real)).toMatchObject({ interruptController: 'xive' });
    // Only a guest's kernel turns radix on, so this sets the bit in what the real monitor printed.
    const radix = {
      ask: async (...command: Parameters<typeof real.ask>) =>
        JSON.parse(JSON.stringify(await real.ask(...command)).replace(/(LPCR [0-9a-f]{10})[0-9a-f]/, '$15')),
    };
    expect([(await readRunning(real))?.mmu, (await readRunning(radix))?.mmu]).toEqual([undefined, 'radix']);
  });
});

describeWith('qemu-s390x', 'a running s390x guest', () => {
  it('tells its features, and no groups of them', async () => {
    const running = await readRunning(await guest('qemu-system-s390x -accel tcg -cpu qemu,vxeh=off -m 64'));
    expect(running?.cpuFeatures).toContain('zarch');
    expect(running?.cpuFeatures?.filter((name) => ['vxeh', 'plo', 'migration-safe'].includes(name))).toEqual(
      [],
    );
  });
});

describeWith('qemu-x86', 'the agent on bare QEMU processes', () => {
  it('follows a guest that starts, moves and stops', async () => {
    const [source, destination] = [await agentOn(api, 'bare-1', X86), await agentOn(api, 'bare-2', X86)];
    const sockets = scratch();
    const line =
      'qemu-system-x86_64 -name web -uuid 0e6f3c1a-7b1d-4a60-8f43-0123456789ab -M q35 -accel tcg -cpu Haswell -m 64';
    const first = await guest(`${line} -qmp unix:${join(sockets, 'first')},server=on,wait=off`);
    source.adopt(first.pid);
    await source.once();
    const booted = await vm('web');
    // TCG drops rtm from Haswell, and only the guest itself can say so.
    expect(booted.needs.cpu.features).toContain('avx2');
    expect(booted.needs.cpu.features).not.toContain('rtm');

    const monitor = `-chardev socket,id=m,path=${join(sockets, 'second')},server,nowait -mon chardev=m,mode=control`;
    const second = await guest(`${line} ${monitor} -incoming defer`);
    destination.adopt(second.pid);
    await destination.once();
    expect((await vm('web')).host).toBe('bare-1');
    expect((await api.get('/v1/vms/web/destinations/bare-2')).body).toMatchObject({ verdict: 'compatible' });

    expect(await migrateGuest(first, second)).toBe(true);
    await expect
      .poll(() => execute(first, 'query-status'), EVENTUALLY)
      .toMatchObject({ status: 'postmigrate' });
    await destination.once();
    await source.once();
    expect(await vm('web')).toMatchObject({ host: 'bare-2', needs: booted.needs });
    await first.stop();
    await source.once();
    expect(await destination.vms()).toEqual(['web']);

    await second.stop();
    await destination.once();
    expect(await destination.vms()).toEqual([]);
    expect([...source.warnings, ...destination.warnings]).toEqual([]);
  });
});

describeWith(['libvirt', 'qemu-ppc', 'qemu-x86'], 'the agent on libvirt', () => {
  let libvirt: Libvirt;
  beforeAll(async () => {
    libvirt = await startLibvirt();
  });
  afterAll(() => libvirt.stop());

  const domain = (name: string, arch: string, machine: string, more = '') => `<domain type='qemu'>
    <name>${name}</name><memory unit='MiB'>256</memory><os><type arch='${arch}' machine='${machine}'>hvm</type></os>${more}
    <devices><controller type='usb' model='none'/><memballoon model='none'/></devices></domain>`;

  it('gets a verdict for a live pseries guest, and follows its restart and its end', async () => {
    const node = await agentOn(api, 'virt-1', {
      qemu: 'qemu-system-ppc64',
      timeoutMs: 120_000,
      guests: 'auto',
      libvirtUri: libvirt.uri,
    });
    const start = async (ibs: string) => {
      await libvirt.virshWithXml(
        ['create', '--paused'],
        domain("db's &amp; 1", 'ppc64le', 'pseries', `<features><ibs value='${ibs}'/></features>`),
      );
      node.adopt(await libvirt.pidOf("db's & 1"));
      await node.once();
    };
    const verdict = async (host: string) =>
      (await api.get(`/v1/vms/${encodeURIComponent("db's & 1")}/destinations/${host}`)).body;
    await start('fixed-ccd');
    await node.once({ host: 'virt-2', token: await api.token('agent', 'virt-2'), guests: 'none' });
    await node.once({
      host: 'virt-3',
      token: await api.token('agent', 'virt-3'),
      guests: 'none',
      explicit: { 'cap-ibs': 'workaround' },
    });
    expect(await verdict('virt-2')).toMatchObject({ verdict: 'compatible' });
    expect(await verdict('virt-3')).toMatchObject({
      verdict: 'incompatible',
      findings: [
        { severity: 'blocker', capability: 'spapr.cap-ibs', required: 'fixed-ccd', available: 'workaround' },
      ],
    });

    await libvirt.virsh('destroy', "db's & 1");
    await start('workaround');
    expect(await verdict('virt-3')).toMatchObject({ verdict: 'compatible' });
    await libvirt.virsh('destroy', "db's & 1");
    await node.once();
    expect([await node.vms(), node.warnings]).toEqual([[], []]);
  });

  it("asks for an x86 guest's features, and taints no domain when told not to ask", async () => {
    const node = await agentOn(api, 'virt-x86', { ...X86, guests: 'libvirt', libvirtUri: libvirt.uri });
    const more = `<metadata><kubevirt xmlns='http://kubevirt.io'/></metadata><cpu mode='maximum'/>`;
    const tainted = async (name: string) => (await libvirt.virsh('dominfo', name)).includes('tainted');
    await libvirt.virshWithXml(['create', '--paused'], domain('quiet', 'x86_64', 'q35'));
    await node.once({ qmp: false });
    await libvirt.virshWithXml(['create', '--paused'], domain('shop_web', 'x86_64', 'q35', more));
    await node.once();
    expect(await node.vms()).toEqual(['quiet', 'shop/web']);
    expect((await vm('shop/web')).needs.cpu.features).toContain('avx2');
    expect([await tainted('quiet'), await tainted('shop_web'), node.warnings]).toEqual([false, true, []]);
  });
});
