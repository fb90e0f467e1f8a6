import { Component, type ReactNode } from 'react';
import { Page } from '../parts/page.tsx';

interface Props {
  readonly path: string;
  readonly children: ReactNode;
}

/** Keeps the navigation alive when a view cannot be drawn. */
export class Boundary extends Component<Props, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError(error: Error): { error: Error } {
    return { error };
  }

  override componentDidUpdate({ path }: Props): void {
    if (this.state.error && path !== this.props.path) this.setState({ error: undefined });
  }

  override render(): ReactNode {
    const { error } = this.state;
    return error ? <Page title="This view cannot be shown" lead={error.message} /> : this.props.children;
  }
}
