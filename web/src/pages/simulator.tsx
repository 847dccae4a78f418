import type { VNode } from 'preact';
import { useNode } from '../api/cell.ts';
import { useAction, useStatus } from '../api/hooks.ts';
import { call } from '../api/rest.ts';
import { ActionButton, namedAsIs, Select } from '../ui/controls.tsx';
import { Card, Failure } from '../ui/layout.tsx';

export const SIMULATOR = 'rc_simulator';

function Scenes({ scenes }: { scenes: readonly string[] }): VNode {
  const { scene = '', seed } = useStatus(SIMULATOR);
  const { error, run } = useAction();
  return (
    <Card title="Simulated cell">
      <div class="row">
        <Select
          label="Scene"
          options={namedAsIs(scenes)}
          value={scene}
          onChange={(next) => run(() => call(SIMULATOR, 'set_scene', { scene: next }))}
        />
        <ActionButton work={() => call(SIMULATOR, 'set_scene', { seed: Number(seed) + 1 })}>Rearrange</ActionButton>
      </div>
      <Failure error={error} />
    </Card>
  );
}

/** Chooses what the simulated camera looks at. With any other source there is no such card. */
export function SimulatorCard(): VNode | null {
  const scenes = useNode(SIMULATOR)?.services.set_scene.args.fields?.scene.choices;
  return scenes ? <Scenes scenes={scenes} /> : null;
}
