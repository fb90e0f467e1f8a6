/** Baselines of real hosts that are known only from their files. */
import { expect, it } from 'vitest';
import { expectProblem, succeeded } from '../http/support.ts';
import { describeWith } from '../support/requires.ts';
import { listSamples, readSample } from '../support/samples.ts';
import { addHosts, definitionsOf, obstacles, serviceWith } from './support.ts';

describeWith('samples', 'baselines of real hosts', () => {
  const api = serviceWith();

  /** Reports each file that a pattern matches as a host. They all run KVM, which not every file says. */
  async function hostsOf(...patterns: string[]) {
    const hosts = [];
    for (const [folder, pattern] of patterns.map((text) => text.split('/'))) {
      for (const file of listSamples(folder).filter((name) => new RegExp(pattern).test(name))) {
        const content = readSample(folder, file);
        const { arch } = /cpuid/.test(file) ? { arch: 'x86_64' } : (await report(file, content)).capabilities;
        const files = new FormData();
        files.append('file', new Blob([content]), file);
        files.append('file', new Blob([JSON.stringify({ arch, accelerator: 'kvm' })]), 'kvm.json');
        await report(file, files);
        hosts.push(file);
      }
    }
    return hosts;
  }

  async function report(name, content) {
    await addHosts(api, { [name]: content });
    return succeeded(await api.get(`/v1/hosts/${encodeURIComponent(name)}`));
  }

  it.each([
    [['cputest/cpuid-Xeon-(Gold|Platinum)', 'cputest/cpuid-Ice'], { 'cpu.model': 'Skylake-Server' }],
    [['cputest/cpuid-Xeon-E5-26', 'cputest/cpuid-Cooperlake'], { 'cpu.model': 'Haswell-noTSX' }],
    [['cputest/cpuid-(EPYC|Ryzen)', 'cpuinfo/epyc.*cpuinfo'], { 'cpu.model': 'EPYC' }],
    [['qmp/(6.2|9.1).*x86_64.replies'], { 'cpu.model': 'EPYC-Rome', 'machine.type': 'pc-i440fx-6.2' }],
    [['domcaps/^qemu_4.2.0.x86_64'], { 'cpu.phys-bits': 52 }],
    [['cpuinfo/^power(8e|9-powernv|10)'], { 'cpu.compat': 'power8' }],
    [['qmp/(4.2|7.1).0_ppc64.replies'], { 'cpu.compat': 'power8', 'machine.type': 'pseries-4.2' }],
    [['qmp/(2.10.0.|2.12.0.|7.1.0_)ppc64.replies'], { 'machine.type': 'pseries-2.10' }],
    [['qmp/s390x.replies', 'domcaps/^vdsm.*s390x'], { 'cpu.model': 'z14-base' }],
  ])('%j have one that fits them all', async (patterns, capabilities) => {
    const hosts = await hostsOf(...patterns);
    const baseline = succeeded(await api.post('/v1/baselines', { hosts }));
    expect(baseline).toMatchObject({ capabilities, doubts: [] });
    const warned = baseline.notes.some((note) => note.includes('-sandbox'));
    for (const definition of definitionsOf(baseline)) {
      for (const [index, host] of hosts.entries()) {
        const found = await obstacles(api, { host, ...definition }, hosts.at(index - 1));
        const isExcused = (obstacle) => warned && definition.domainXml && obstacle.endsWith('sandbox');
        expect(found.filter((obstacle) => !isExcused(obstacle))).toEqual([]);
      }
    }
    for (const limit of baseline.limitedBy.filter((_, index) => index % 4 === 0)) {
      const others = hosts.filter((host) => !limit.hosts.includes(host));
      const better = succeeded(await api.post('/v1/baselines', { hosts: others }));
      expect((await needsOf(others[0], definitionsOf(better)[0]))[limit.capability], limit.capability).toBe(
        limit.without,
      );
    }
  });

  it('takes the older of two machine types that libvirt names, and doubts the other host', async () => {
    const hosts = await hostsOf('domcaps/^qemu_(6.2|10.0).0.ppc64');
    expect(succeeded(await api.post('/v1/baselines', { hosts }))).toMatchObject({
      capabilities: { 'machine.type': 'pseries-6.2' },
      doubts: [{ hosts: ['qemu_10.0.0.ppc64.xml'], findings: [{ code: 'machine.not-reported' }] }],
    });
  });

  it('doubts Arm hosts that do not report their kernels', async () => {
    const baseline = succeeded(
      await api.post('/v1/baselines', { hosts: await hostsOf('qmp/aarch64.replies') }),
    );
    expect(baseline).toMatchObject({ verdict: 'unknown', capabilities: { 'cpu.model': 'host' } });
    expect(baseline.doubts[0].findings).toMatchObject([{ code: 'cpu.registers-may-differ' }]);
  });

  const needsOf = async (host, definition) =>
    succeeded(await api.put('/v1/vms/guest', { host, ...definition })).needs;

  /** One of libvirt's baseline cases, each `<cpu>` of which is a host. */
  async function libvirtCase(name) {
    const cpus = readSample('cputest', `${name}.xml`).match(/<cpu>.*?<\/cpu>/gs);
    const reports = Object.fromEntries(cpus.map((cpu, index) => [`${name}-${index}`, cpu]));
    await addHosts(api, reports);
    const hosts = Object.keys(reports);
    return { hosts, answer: await api.post('/v1/baselines', { hosts }) };
  }

  it.each([
    ['no-vendor', 'result'],
    ['some-vendors', 'result'],
    // QEMU's Westmere has two features that libvirt's, and so this host, has not.
    ['simple', 'result', ['arat', 'pclmulqdq']],
    ['features', 'result'],
    ['Westmere+Nehalem', 'migratable'],
  ])('gives a guest the features of libvirt’s x86 baseline "%s"', async (name, result, unlisted = []) => {
    const { hosts, answer } = await libvirtCase(`x86_64-baseline-${name}`);
    const cpu = readSample('cputest', `x86_64-baseline-${name}-${result}.xml`);
    const domainXml = `<domain type='kvm'><name>guest</name><os><type arch='x86_64'>hvm</type></os>${cpu}</domain>`;
    const features = async (definition) =>
      Object.entries(await needsOf(hosts[0], definition)).flatMap(([key, on]) =>
        on ? key.split('cpu.feature.').slice(1) : [],
      );
    expect(await features(definitionsOf(succeeded(answer))[0])).toEqual(
      (await features({ domainXml })).filter((feature) => !unlisted.includes(feature)),
    );
  });

  it('finds none, as libvirt does, for Intel with AMD', async () => {
    expectProblem((await libvirtCase('x86_64-baseline-incompatible-vendors')).answer, 422, 'mixed-vendors');
  });

  // libvirt fails the last three, because it looks for one model and knows nothing there of compat modes.
  it.each([
    ['no-vendor', 'power7'],
    ['same-model', 'power8'],
    ['incompatible-models', 'power7'],
    ['incompatible-vendors', 'power7'],
    ['legacy', 'power8'],
  ])('gives libvirt’s POWER case "%s" the mode %s', async (name, mode) => {
    const { answer } = await libvirtCase(`ppc64-baseline-${name}`);
    expect(succeeded(answer).capabilities['cpu.compat']).toBe(mode);
  });
});
