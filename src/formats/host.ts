/** Reads the files of a host report, each told by its content. */
import { canonicalArch } from '../capabilities/arch.ts';
import { InputError, quote } from '../capabilities/input.ts';
import { parseReport, type Report } from '../capabilities/report.ts';
import type { NativeReport } from '../capabilities/report-schema.ts';
import { findCommands } from './command-line/words.ts';
import { readCpuinfo, reportOfFields } from './cpuinfo.ts';
import { fieldsOfLscpuJson, startsCpuinfo } from './cpuinfo-fields.ts';
import { archNotStated, errorAt, inFile, lineAt } from './errors.ts';
import { isRecord, readJsonSequence, startsJson } from './json.ts';
import { readCapabilities, readHostCpu } from './libvirt/capabilities.ts';
import { readDomainCapabilities } from './libvirt/domain-capabilities.ts';
import { mergeReports, type Source } from './merge.ts';
import { endOfLine, skipNoise, startOfContent } from './paste.ts';
import { archOfExchanges } from './qmp/arch.ts';
import { isQmp, readCapture } from './qmp/capture.ts';
import type { Exchange } from './qmp/exchange.ts';
import { reportOfExchanges } from './qmp/report.ts';
import { decodeText } from './text.ts';
import { child, parseXml, type XmlElement } from './xml.ts';

const MAX_HOST_FILES = 16;
/** A command line shows itself well within this much of a file, even at the head of a log. */
const SNIFFED_LENGTH = 64 * 1024;

const EXPECTED =
  'expected a native report, a QMP capture, virsh capabilities or domcapabilities, /proc/cpuinfo or lscpu in English';
/** Files in /proc give their size as 0, and curl believes it. */
const EMPTY_CPUINFO = 'the file is empty; curl -F reads nothing from /proc, so send a copy of it';
const VM_FIELDS = ['commandLine', 'domainXml', 'spec'];

export interface HostFile {
  readonly name?: string;
  readonly content: Uint8Array | string;
}

/** A file that has been recognised. One that does not state its architecture takes it from the others. */
interface Reading {
  readonly source: Source;
  readonly arch?: string;
  readonly report: (arch: string | undefined) => unknown;
}

/** Throws `InputError`. */
export function readHostFiles(files: readonly HostFile[]): Report {
  if (files.length === 0) throw new InputError('empty-input', 'the report has no files');
  if (files.length > MAX_HOST_FILES) {
    throw new InputError('too-large', `a report may have at most ${MAX_HOST_FILES} files`);
  }
  const readings = files.map(({ name: given, content }, index) => {
    const name = given ? quote(given) : files.length > 1 ? `file ${index + 1}` : undefined;
    if (given === 'cpuinfo' && content.length === 0)
      throw new InputError('empty-input', `${name}: ${EMPTY_CPUINFO}`);
    return { name, ...inFile(name, () => recognise(decodeText(content))) };
  });
  const [only] = readings;
  if (only?.source === 'native' && readings.length === 1) {
    return inFile(only.name, () => parseReport(only.report(undefined)));
  }
  const arch = readings.find((reading) => reading.arch !== undefined)?.arch;
  if (arch === undefined && readings.length > 1) throw archNotStated();
  const parts = readings.map(({ source, name, report }) => ({
    source,
    name,
    report: inFile(name, () => report(arch)),
  }));
  return parseReport(mergeReports(parts));
}

function whole(source: Source, report: NativeReport): Reading {
  return { source, arch: report.arch, report: () => report };
}

function belongsToVm(line: number, what: string): InputError {
  return errorAt(
    'wrong-route',
    line,
    `this is ${what}, not a host's report; register it with PUT /v1/vms/{vm}`,
  );
}

function recognise(text: string): Reading {
  const start = skipNoise(text);
  if (startsJson(text, start)) return recogniseJson(text);
  if (text[start] === '<') return recogniseXml(parseXml(text));
  if (startsCpuinfo(text, start)) return whole('cpuinfo', readCpuinfo(text));
  const line = lineAt(text, start);
  if (holdsCommandLine(text.slice(0, SNIFFED_LENGTH))) throw belongsToVm(line, "a VM's command line");
  const found = quote(text.slice(startOfContent(text), endOfLine(text, start)));
  throw errorAt('unrecognised-format', line, `${EXPECTED}; found ${found}`);
}

function holdsCommandLine(text: string): boolean {
  try {
    return findCommands(text).length > 0;
  } catch (error) {
    // Only a command line can be a faulty one.
    if (error instanceof InputError) return true;
    throw error;
  }
}

function recogniseXml(root: XmlElement): Reading {
  switch (root.name) {
    case 'domaincapabilities':
      return whole('domcapabilities', readDomainCapabilities(root));
    case 'capabilities':
      return whole('capabilities', readCapabilities(root));
    case 'cpu':
      if (child(root, 'arch')) return whole('capabilities', readHostCpu(root));
      throw belongsToVm(root.line, "a guest's <cpu>, since it has no <arch>, and so part of a domain");
    case 'domain':
    case 'domstatus':
      throw belongsToVm(root.line, "a VM's domain XML");
    default:
      throw errorAt(
        'unrecognised-format',
        root.line,
        `${EXPECTED}; found the XML element ${quote(root.name)}`,
      );
  }
}

function recogniseJson(text: string): Reading {
  const documents = readJsonSequence(text);
  const [{ value, offset }, second] = documents;
  if (documents.some((document) => isQmp(document.value)))
    return recogniseCapture(readCapture(text, documents));
  if (second) throw errorAt('invalid-json', lineAt(text, second.offset), 'a second JSON value starts here');
  if (!isRecord(value))
    throw errorAt('unrecognised-format', lineAt(text, offset), `${EXPECTED}; found other JSON`);
  if (VM_FIELDS.some((field) => field in value)) throw belongsToVm(lineAt(text, offset), "a VM's definition");
  const fields = fieldsOfLscpuJson(value);
  if (fields) return whole('cpuinfo', reportOfFields(fields));
  return {
    source: 'native',
    arch: typeof value.arch === 'string' ? value.arch : undefined,
    report: (arch) => (arch === undefined ? value : { arch, ...value }),
  };
}

function recogniseCapture(exchanges: readonly Exchange[]): Reading {
  const stated = archOfExchanges(exchanges);
  const report = (arch: string | undefined): NativeReport => {
    const read = reportOfExchanges(exchanges, arch === undefined ? 'unknown' : canonicalArch(arch));
    if (!stated && !(read.accelerator || read.qemu || read.cpu || read.spapr)) {
      throw new InputError('unrecognised-format', 'this QMP capture holds no reply that describes a host');
    }
    if (arch === undefined) throw archNotStated();
    return read;
  };
  return { source: 'qmp', arch: stated, report };
}
