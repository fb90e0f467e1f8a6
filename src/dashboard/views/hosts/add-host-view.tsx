import type { ReactNode } from 'react';
import { Card } from '../../parts/card.tsx';
import { Page } from '../../parts/page.tsx';
import { Snippet } from '../../parts/snippet.tsx';
import { Upload } from './upload.tsx';

const AGENT = `export CANMIGRATE_URL=${location.origin} CANMIGRATE_TOKEN=...
canmigrate agent --once`;

const CURL = `virsh domcapabilities | curl --data-binary @- \\
  -H "Authorization: Bearer $CANMIGRATE_TOKEN" \\
  "${location.origin}/v1/hosts/$(hostname)/reports"`;

export function AddHost({ title }: { title: string }): ReactNode {
  return (
    <Page title={title} lead="A host joins the fleet by sending a report. Any one of these ways will do.">
      <div className="split even">
        <Card title="From its files">
          <Upload />
        </Card>
        <Card title="From the hypervisor">
          <div className="padded stack">
            <p>The agent reports the host and its running VMs. Without it, pipe in what libvirt says.</p>
            <Snippet label="Agent command" text={AGENT} />
            <Snippet label="curl command" text={CURL} />
            <p className="muted">
              To look around a sample fleet first, run <code>canmigrate demo</code>.
            </p>
          </div>
        </Card>
      </div>
    </Page>
  );
}

export function AddHostView(): ReactNode {
  return <AddHost title="Add a host" />;
}
