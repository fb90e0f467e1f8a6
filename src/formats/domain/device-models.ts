/** The QEMU device models that libvirt makes of each kind of element. One that we do not know adds no need. */
import { attribute, child, children, keyword, type XmlElement } from '../xml.ts';
import { nameIn } from './values.ts';

/** The families of machine type, which differ in their buses and built-in devices. */
export type Board = 'pc' | 'q35' | 'pseries' | 's390' | 'virt' | 'other';

type Models = readonly (string | undefined)[];
type Reader = (element: XmlElement, board: Board) => Models;

/** Reads `libvirt=qemu` pairs; a lone name is the same in both. */
function table(text: string): (name: string | undefined) => string | undefined {
  const pairs = text
    .trim()
    .split(/\s+/)
    .map((pair) => pair.split('='));
  const models = new Map(pairs.map(([libvirt, qemu = libvirt]) => [libvirt, qemu]));
  return (name) => models.get(name);
}

const usbController = table(`
  piix3-uhci=piix3-usb-uhci piix4-uhci=piix4-usb-uhci ehci=usb-ehci ich9-ehci1=ich9-usb-ehci1
  ich9-uhci1=ich9-usb-uhci1 ich9-uhci2=ich9-usb-uhci2 ich9-uhci3=ich9-usb-uhci3 vt82c686b-uhci=vt82c686b-usb-uhci
  pci-ohci nec-xhci=nec-usb-xhci qemu-xhci`);
const scsiController = table(
  'lsilogic=lsi ibmvscsi=spapr-vscsi lsisas1068=mptsas1068 lsisas1078=megasas vmpvscsi=pvscsi',
);
const pciController = table(`
  pci-bridge dmi-to-pci-bridge=i82801b11-bridge pcie-to-pci-bridge=pcie-pci-bridge pcie-root-port
  pcie-switch-upstream-port=x3130-upstream pcie-switch-downstream-port=xio3130-downstream
  pci-expander-bus=pxb pcie-expander-bus=pxb-pcie`);
const display = table('vga=VGA cirrus=cirrus-vga qxl=qxl-vga vmvga=vmware-svga bochs=bochs-display ramfb');
const soundCard = table('ich6=intel-hda ich9=ich9-intel-hda ac97=AC97 es1370=ES1370 sb16 usb=usb-audio');
const serialPort = table(`
  isa-serial pci-serial usb-serial spapr-vty sclpconsole sclplmconsole isa-debugcon spapr-vio-serial=spapr-vty
  sclp-serial=sclpconsole isa-debug=isa-debugcon`);
const usbInput = table('tablet=usb-tablet mouse=usb-mouse keyboard=usb-kbd');
const hostDevice = table('pci=vfio-pci usb=usb-host scsi=scsi-generic');
const mediatedDevice = table('vfio-pci vfio-ccw vfio-ap');
const diskBus = table('vd=virtio hd=ide sd=scsi fd=fdc');

export const defaultUsb = table('pc=piix3-usb-uhci q35=qemu-xhci pseries=pci-ohci');
const defaultSerial = table('pc=isa-serial q35=isa-serial pseries=spapr-vty s390=sclpconsole');

/** A virtio device is named for its transport, and for the variant that `model` asks for. */
export function virtio(
  base: string,
  board: Board,
  element?: XmlElement,
  model = keyword(element, 'model'),
): string {
  const address = keyword(child(element, 'address'), 'type') ?? (board === 's390' ? 'ccw' : 'pci');
  if (address === 'ccw') return `${base}-ccw`;
  if (address === 'virtio-mmio') return `${base}-device`;
  return `${base}-pci${/^virtio(-(?:non-)?transitional)$/.exec(model ?? '')?.[1] ?? ''}`;
}

export function busOf(disk: XmlElement): string | undefined {
  const target = child(disk, 'target');
  return keyword(target, 'bus') ?? diskBus(keyword(target, 'dev')?.slice(0, 2));
}

function disk(element: XmlElement, board: Board): Models {
  const [bus, kind] = [busOf(element), keyword(element, 'device')];
  const medium = kind === 'cdrom' ? 'cd' : 'hd';
  if (bus === 'virtio')
    return [
      virtio(keyword(element, 'type') === 'vhostuser' ? 'vhost-user-blk' : 'virtio-blk', board, element),
    ];
  if (bus === 'ide' || bus === 'sata') return [`ide-${medium}`];
  if (bus === 'scsi') return [kind === 'lun' ? 'scsi-block' : `scsi-${medium}`];
  return [bus === 'usb' ? 'usb-storage' : bus === 'fdc' ? 'floppy' : undefined];
}

function controller(element: XmlElement, board: Board): Models {
  const model = keyword(element, 'model');
  const isFirst = Number(attribute(element, 'index') ?? 0) === 0;
  switch (keyword(element, 'type')) {
    case 'usb':
      return [model === undefined ? defaultUsb(board) : usbController(model)];
    case 'scsi':
      return [model?.startsWith('virtio') ? virtio('virtio-scsi', board, element) : scsiController(model)];
    case 'virtio-serial':
      return [virtio('virtio-serial', board, element)];
    case 'sata':
      return [board === 'q35' && isFirst ? undefined : 'ahci'];
    case 'ccid':
      return ['usb-ccid'];
    case 'pci':
      // The first root is part of the machine; only pseries can have more.
      if (model?.endsWith('-root')) return [isFirst ? undefined : 'spapr-pci-host-bridge'];
      return [nameIn(child(element, 'model'), 'name') ?? pciController(model)];
    default:
      return [];
  }
}

function networkCard(element: XmlElement, board: Board): Models {
  const types = [keyword(element, 'type'), keyword(child(element, 'actual'), 'type')];
  if (types.includes('hostdev')) return ['vfio-pci'];
  const fallback =
    board === 's390' || board === 'virt' ? 'virtio' : board === 'other' ? undefined : 'rtl8139';
  const model = nameIn(child(element, 'model'), 'type')?.toLowerCase() ?? fallback;
  return [model?.startsWith('virtio') ? virtio('virtio-net', board, element, model) : model];
}

function serial(element: XmlElement, board: Board): Models {
  const target = child(element, 'target');
  const named = keyword(child(target, 'model'), 'name') ?? keyword(target, 'type');
  return [named === undefined ? defaultSerial(board) : serialPort(named)];
}

function textConsole(element: XmlElement, board: Board): Models {
  const type = keyword(child(element, 'target'), 'type') ?? (board === 's390' ? 'virtio' : 'serial');
  if (type === 'serial') return [defaultSerial(board)];
  return [type === 'virtio' ? 'virtconsole' : serialPort(`${type}console`)];
}

function input(element: XmlElement, board: Board): Models {
  const [type, bus] = [keyword(element, 'type'), keyword(element, 'bus')];
  if (bus === 'virtio') return [usbInput(type) && virtio(`virtio-${type}`, board, element, 'virtio')];
  const isUsb = bus === undefined ? type === 'tablet' || board === 'pseries' : bus === 'usb';
  return [isUsb ? usbInput(type) : undefined];
}

function video(element: XmlElement, board: Board): Models {
  const model = child(element, 'model');
  if (keyword(model, 'type') !== 'virtio') return [display(keyword(model, 'type'))];
  const accelerated = keyword(child(model, 'acceleration'), 'accel3d') === 'yes' ? '-gl' : '';
  const hasVga = board === 'pc' || board === 'q35' || board === 'pseries';
  return [hasVga ? `virtio-vga${accelerated}` : virtio(`virtio-gpu${accelerated}`, board, element)];
}

function sound(element: XmlElement): Models {
  const card = soundCard(keyword(element, 'model'));
  const codecs = children(element, 'codec').map((codec) =>
    table('duplex=hda-duplex micro=hda-micro output=hda-output')(keyword(codec, 'type')),
  );
  return card?.endsWith('-hda') ? [card, ...(codecs.length > 0 ? codecs : ['hda-duplex'])] : [card];
}

function byModel(text: string): Reader {
  const lookUp = table(text);
  return (element) => [lookUp(keyword(element, 'model'))];
}

const READERS: ReadonlyMap<string, Reader> = new Map<string, Reader>([
  ['disk', disk],
  ['controller', controller],
  ['interface', networkCard],
  ['serial', serial],
  ['console', textConsole],
  ['input', input],
  ['video', video],
  ['sound', sound],
  [
    'channel',
    (element) => [keyword(child(element, 'target'), 'type') === 'virtio' ? 'virtserialport' : undefined],
  ],
  [
    'hostdev',
    (element) => [
      keyword(element, 'type') === 'mdev'
        ? mediatedDevice(keyword(element, 'model'))
        : hostDevice(keyword(element, 'type')),
    ],
  ],
  [
    'memballoon',
    (element, board) => [
      keyword(element, 'model') === 'none' ? undefined : virtio('virtio-balloon', board, element),
    ],
  ],
  ['rng', (element, board) => [virtio('virtio-rng', board, element)]],
  ['vsock', (element, board) => [virtio('vhost-vsock', board, element)]],
  [
    'filesystem',
    (element, board) => [
      virtio(
        keyword(child(element, 'driver'), 'type') === 'virtiofs' ? 'vhost-user-fs' : 'virtio-9p',
        board,
        element,
      ),
    ],
  ],
  [
    'tpm',
    (element, board) =>
      board === 'virt' ? ['tpm-tis-device'] : byModel('tpm-tis tpm-crb tpm-spapr')(element, board),
  ],
  ['watchdog', byModel('i6300esb ib700 diag288')],
  ['panic', byModel('isa=pvpanic pvpanic=pvpanic-pci')],
  ['memory', byModel('dimm=pc-dimm nvdimm virtio-mem=virtio-mem-pci virtio-pmem=virtio-pmem-pci')],
  ['iommu', byModel('intel=intel-iommu')],
  ['redirdev', () => ['usb-redir']],
  ['hub', () => ['usb-hub']],
]);

export function modelsOf(element: XmlElement, board: Board): string[] {
  return READERS.get(element.name)?.(element, board).filter((model) => model !== undefined) ?? [];
}
