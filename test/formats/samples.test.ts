/** Every host file in the samples, through HTTP. The QMP captures are in test/qmp/. */
import { expect, it } from 'vitest';
import { expectProblem } from '../http/support.ts';
import { describeWith } from '../support/requires.ts';
import { listSamples, readSample } from '../support/samples.ts';
import { hostService, messagesOf, profileOf } from './support.ts';

const x86 = (vendor: string, bits: number | null, present: string, absent: string) => ({
  arch: 'x86_64',
  'cpu.vendor': vendor,
  'cpu.phys-bits': bits,
  [`cpu.feature.${present}`]: true,
  [`cpu.feature.${absent}`]: false,
});
const power = (model: string, radix: true | null = null) => ({
  arch: 'ppc64',
  'cpu.model': model,
  'kernel.feature.mmu-radix': radix,
  'spapr.cap-htm': null,
});
const XGENE = { arch: 'aarch64', 'cpu.vendor': 'APM', 'cpu.feature.asimd': true, 'cpu.feature.aes': false };
const Z13 = { arch: 's390x', 'cpu.model': 'z13', 'cpu.feature.vx': true, 'cpu.feature.vxeh': false };

const CPUINFO: Record<string, object> = {
  'aarch64-high-ids.libvirt.cpuinfo': XGENE,
  'aarch64.vdsm.cpuinfo': XGENE,
  'amd-epyc-7451.util-linux.cpuinfo': x86('AMD', 48, 'sha-ni', 'avx512f'),
  'amd-epyc-7451.util-linux.lscpu': x86('AMD', 48, 'sha-ni', 'avx512f'),
  'intel-e5649.vdsm.cpuinfo': x86('Intel', 40, 'sse4.2', 'avx'),
  'intel-icelake-8375c-vm.eessi.lscpu': x86('Intel', null, 'avx512vbmi2', 'amx-tile'),
  'intel-sapphirerapids.archspec.cpuinfo': x86('Intel', 52, 'amx-tile', 'sse4a'),
  'power10-fragment.archspec.cpuinfo': power('POWER10'),
  'power7-pseries-lpar.util-linux.cpuinfo': power('POWER7'),
  'power7-pseries-lpar.util-linux.lscpu': power('POWER7'),
  'power8e-powernv.vdsm.cpuinfo': power('POWER8E'),
  'power9-fragment.archspec.cpuinfo': power('POWER9'),
  'power9-powernv-ac922.hwloc.cpuinfo': power('POWER9', true),
  's390x-lpar-drawer.util-linux.cpuinfo': Z13,
  's390x-lpar-drawer.util-linux.lscpu': Z13,
};

const CAPABILITIES: Record<string, object> = {
  'libvirt_caps.ppc64.xml': { arch: 'ppc64', 'cpu.model': null, 'machine.supported.pseries': null },
  'vdsm_caps_libvirt_amd_6274.xml': { ...x86('AMD', null, 'xop', 'avx2'), 'machine.type': 'pc-1.0' },
  'vdsm_caps_libvirt_ibm_S822L.xml': { ...power('POWER8'), 'machine.type': 'pseries' },
  'vdsm_caps_libvirt_intel_i73770.xml': { ...x86('Intel', null, 'avx', 'avx2'), 'machine.type': 'rhel6.5.0' },
  'vdsm_caps_libvirt_multiqemu.xml': { arch: 'x86_64', 'machine.type': 'pc-i440fx-rhel7.1.0' },
  'vdsm_caps_libvirt_s390x.xml': {
    arch: 's390x',
    'machine.type': 's390-ccw-virtio-2.11',
    'cpu.feature.vx': null,
  },
  'virt-manager_kvm-aarch64.xml': { arch: 'aarch64', 'cpu.model': 'Neoverse-N1', 'machine.type': 'virt-8.2' },
  'virt-manager_kvm-ppc64le.xml': { ...power('POWER8'), 'kernel.page-sizes': '64K,16M,16G' },
  'virt-manager_kvm-x86_64.xml': {
    'cpu.tsc-frequency': 3_408_000_000,
    'machine.supported.pseries-6.1': false,
  },
};

const textOf = (xml: string, element: string) => new RegExp(`<${element}[^>]*>([^<]+)<`).exec(xml)?.[1];
const archIn = (xml: string) => textOf(xml, 'arch')?.replace('ppc64le', 'ppc64');
const read = (path: string) => readSample(path);

/** The features that libvirt lists beside a model, each with whether the CPU has it. */
const listedFeatures = (xml: string) =>
  [...xml.matchAll(/<feature (?:policy=.(\w+). )?name=.([\w.-]+)./g)]
    .filter(([, , name = '']) => /^(?:avx2|aes|vmx|svm|hle|ss|invtsc|ssse3|cx16|vx|gs|te)$/.test(name))
    .map(([, policy, name]) => [`cpu.feature.${name}`, policy !== 'disable']);

describeWith('samples', 'the host files in the samples', () => {
  const { send, report, expectValues } = hostService();

  it.each(listSamples('cpuinfo'))('cpuinfo/%s', async (name) => {
    await report('sample', readSample('cpuinfo', name));
    expect(CPUINFO).toHaveProperty([name]);
    expectValues('sample', { ...CPUINFO[name], accelerator: null, 'qemu.option.sandbox': null });
  });

  it.each(listSamples('capabilities'))('capabilities/%s', async (name) => {
    await report('sample', readSample('capabilities', name));
    expect(CAPABILITIES).toHaveProperty([name]);
    expectValues('sample', { ...CAPABILITIES[name], accelerator: 'kvm' });
  });

  it.each(listSamples('domcaps'))('domcaps/%s', async (name) => {
    const xml = readSample('domcaps', name);
    await report('sample', xml);
    const usable = [...xml.matchAll(/<model usable='(yes|no|unknown)'[^>]*>([^<]+)/g)]
      .filter(([, , model = '']) => !['host', 'max'].includes(model))
      .map(([, word, model]) => [`cpu.usable.${model}`, word === 'unknown' ? null : word === 'yes']);
    expectValues('sample', {
      arch: archIn(xml),
      accelerator: xml.includes('<domain>kvm<') ? 'kvm' : 'tcg',
      'machine.type': textOf(xml, 'machine'),
      'machine.supported.another-type': null,
      ...Object.fromEntries([...usable, ...listedFeatures(xml)]),
    });
  });

  it.each(listSamples('cputest').filter((name) => name.endsWith('.json')))('cputest/%s', async (name) => {
    const capture = readSample('cputest', name);
    const { props } = messagesOf(capture)[0].return.model;
    await report('sample', capture);
    const features = ['avx', 'avx2', 'avx512f', 'hle', 'sse4.2', 'sse4a', 'xsaveopt'];
    expectValues('sample', {
      arch: 'x86_64',
      'cpu.vendor': props.vendor === 'GenuineIntel' ? 'Intel' : 'AMD',
      ...Object.fromEntries(features.map((one) => [`cpu.feature.${one}`, props[one] === true])),
    });
  });

  it.each(listSamples('cputest').filter((name) => /-host(?:-[\w-]+)?\.xml$/.test(name)))(
    'cputest/%s',
    async (name) => {
      const xml = readSample('cputest', name);
      await report('sample', xml);
      expectValues('sample', {
        arch: archIn(xml),
        'cpu.vendor': textOf(xml, 'vendor') ?? null,
        ...(archIn(xml) === 'ppc64' && { 'cpu.model': textOf(xml, 'model')?.toUpperCase() }),
        ...Object.fromEntries(listedFeatures(xml)),
      });
    },
  );

  it.each(['amd-epyc-7451', 'power7-pseries-lpar', 's390x-lpar-drawer'])(
    '%s has one CPU in cpuinfo and lscpu',
    (name) => {
      const [cpuinfo = '', lscpu = ''] = ['cpuinfo', 'lscpu'].map((form) =>
        read(`cpuinfo/${name}.util-linux.${form}`),
      );
      expect(profileOf(cpuinfo).facts.cpu).toEqual(profileOf(lscpu).facts.cpu);
      expect(profileOf(cpuinfo, lscpu).id).toBe(profileOf(lscpu).id);
    },
  );

  it.each([
    [
      ['domcaps/qemu_4.2.0.x86_64.xml', 'cpuinfo/intel-sapphirerapids.archspec.cpuinfo'],
      { 'cpu.feature.avx512f': false, 'cpu.feature.avx2': true, 'cpu.microcode': '0x2b000181' },
    ],
    [
      ['cputest/x86_64-cpuid-EPYC-7601-32-Core.json', 'cpuinfo/amd-epyc-7451.util-linux.cpuinfo'],
      { 'cpu.feature.monitor': false, 'cpu.feature.hypervisor': true, 'cpu.phys-bits': 48 },
    ],
    [
      ['qmp/caps_7.1.0_ppc64.replies', 'cpuinfo/power9-powernv-ac922.hwloc.cpuinfo'],
      { 'qemu.version': '7.1.0', 'cpu.model': 'POWER9', 'kernel.feature.mmu-radix': true },
    ],
    [
      ['qmp/caps_8.2.0_s390x.replies', 'domcaps/qemu_8.2.0.s390x.xml'],
      { 'cpu.model': 'gen15a-base', 'machine.supported.s390-ccw-virtio-9.0': false },
    ],
    [
      [
        'domcaps/virt-manager_kvm-ppc64le-domcaps.xml',
        'capabilities/virt-manager_kvm-ppc64le.xml',
        'cpuinfo/power8e-powernv.vdsm.cpuinfo',
      ],
      {
        'cpu.model': 'POWER8',
        'machine.alias.pseries': 'pseries-8.2',
        'machine.supported.pseries-9.0': false,
      },
    ],
    [
      ['domcaps/virt-manager_kvm-aarch64-domcaps.xml', 'capabilities/virt-manager_kvm-aarch64.xml'],
      { 'cpu.model': 'Neoverse-N1', 'cpu.feature.atomics': true, 'machine.type': 'virt-8.2' },
    ],
  ])('%j make one report, in either order', async (paths, values) => {
    const { profile } = await report('sample', ...paths.map(read));
    expectValues('sample', values);
    expect((await report('sample', ...paths.map(read).reverse())).profile).toBe(profile);
  });

  it.each([
    ['arch', 'domcaps/qemu_7.1.0.ppc64.xml', 'cpuinfo/intel-e5649.vdsm.cpuinfo'],
    ['cpu.vendor', 'domcaps/qemu_9.1.0-q35.x86_64.xml', 'cpuinfo/intel-e5649.vdsm.cpuinfo'],
    ['cpu.model', 'domcaps/qemu_7.1.0.ppc64.xml', 'cpuinfo/power10-fragment.archspec.cpuinfo'],
  ])('files of two hosts disagree on %s', async (path, ...files) => {
    expectProblem(await send('refused', ...files.map(read)), 400, 'contradictory-files', path);
  });
});
