// The lab's side bar.
import type { ComponentChildren } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { grouped } from '../format.ts';
import { baseName } from '../project.ts';
import { Button } from '../shell/controls.tsx';
import type { SavedProject } from '../state/database.ts';
import { lab, studiesProgram } from '../state/lab.ts';
import { reportError } from '../state/notices.ts';
import { savedProjects } from '../state/saving.ts';
import { examples, project, projectId } from '../state/workspace.ts';
import { DesignCard, optionsOf } from './design-card.tsx';
import { Adder, MenuSetting, SwitchSetting, TextSetting } from './fields.tsx';
import {
  addDesign,
  addedInputs,
  addProgram,
  type Catalogue,
  change,
  choicesIn,
  inputs,
  newest,
  plan,
  specOf,
  USUAL_CYCLES,
} from './plan.ts';

const CYCLE_LIMITS = [1e6, 1e7, 1e8, 1e9, 1e10];

/** A closed group says if anything in it is set. */
function Group({
  title,
  isOpen,
  note,
  children,
}: {
  title: string;
  isOpen?: boolean;
  note?: unknown;
  children: ComponentChildren;
}) {
  return (
    <details class="group" open={isOpen}>
      <summary>
        {title} {typeof note === 'string' && <small>{note}</small>}
      </summary>
      <div>{children}</div>
    </details>
  );
}

export function Inputs() {
  const [saved, setSaved] = useState<SavedProject[]>([]);
  useEffect(() => void savedProjects().then(setSaved, reportError), []);
  const own = saved.filter(({ id }) => id.startsWith('own/'));
  function add(id: string): void {
    const found = saved.find((each) => each.id === id) ?? examples.value.find(({ path }) => path === id);
    if (id === projectId.value) studiesProgram.value = true;
    else if (found) addProgram(found.project);
  }
  function remove(key: string): void {
    const others = addedInputs.value.filter((input) => input.key !== key);
    if (others.length === addedInputs.value.length) studiesProgram.value = false;
    else if (others.length === 0) studiesProgram.value = true;
    addedInputs.value = others;
  }
  return (
    <Group title="Inputs" isOpen>
      <ul class="inputs">
        {inputs.value.map(({ key, name }) => (
          <li key={key}>
            <code>{name}</code>
            <Button icon="close" label={`Remove ${name}`} shows="never" onClick={() => remove(key)} />
          </li>
        ))}
      </ul>
      <Adder
        label="Add a program"
        groups={{
          Open: studiesProgram.value ? [] : [{ value: projectId.value, text: baseName(project.value.main) }],
          'Your work': own.map(({ id, project }) => ({ value: id, text: baseName(project.main) })),
          Examples: examples.value.map(({ path }) => ({ value: path, text: path.replace(/^examples\//, '') })),
        }}
        onAdd={add}
      />
      <small>To add traces, drop them on the page or use Open.</small>
      {inputs.value.length > 1 && (
        <MenuSetting
          label="Run them"
          name="interleave"
          usual=""
          options={[
            ['', 'each by itself'],
            ['tasks', 'as tasks in turn'],
            ['cores', 'on a core each'],
          ]}
        />
      )}
      {inputs.value.length > 1 && (
        <MenuSetting
          label="Profile on"
          hint="Designs such as ctt are compiled from this input, which is then not studied"
          name="profile"
          usual=""
          options={[['', 'each itself'], ...inputs.value.map(({ name }): [string, string] => [name, name])]}
        />
      )}
      {inputs.value.some((input) => 'project' in input) && (
        <MenuSetting
          label="Cycle limit"
          hint="A program that has not ended by then is cut"
          name="maxCycles"
          usual={USUAL_CYCLES}
          options={CYCLE_LIMITS.map((cycles) => [cycles, grouped(cycles)])}
        />
      )}
    </Group>
  );
}

export function Conditions({
  catalogue: { technologies, nodes, usual },
  isSearch,
}: {
  catalogue: Catalogue;
  isSearch: boolean;
}) {
  const { technology = usual.technology, nodeNm = usual.nodeNm, costs } = plan.value;
  const set = (['skip', 'warmup', 'measure', 'cores', 'addressBits', 'map'] as const).filter((key) =>
    plan.value[key]?.trim(),
  );
  return (
    <>
      <Group
        title="What is counted"
        note={
          set
            .map((key) => (key === 'map' ? 'regions' : `${key.replace('Bits', ' bits')} ${plan.value[key]}`))
            .join(', ') || 'all'
        }
      >
        <small>These count instructions, or references in a trace without fetches.</small>
        <TextSetting label="Skip" name="skip" placeholder="0" hint="No design sees these" />
        <TextSetting label="Warm up" name="warmup" placeholder="0" hint="These fill the designs, and are not counted" />
        <TextSetting label="Measure" name="measure" placeholder="the rest" />
        <TextSetting
          label="Cores"
          name="cores"
          placeholder="as the input has"
          hint="Threads are dealt to this many cores"
        />
        <TextSetting label="Address bits" name="addressBits" placeholder="as needed" />
        <TextSetting
          label="Regions and page sizes"
          name="map"
          isLong
          placeholder={'stack=7ff00000-80000000\nor a copy of /proc/PID/maps'}
        />
        {!isSearch && (
          <SwitchSetting
            label="Analyse every reference"
            name="analysesAll"
            usual={false}
            hint="As --analyses all does"
          />
        )}
        {!isSearch && (
          <SwitchSetting
            label="Baselines"
            name="baselines"
            usual
            hint="Sets the papers' designs beside their baselines and plain TLBs"
          />
        )}
      </Group>
      <Group title="Prices" note={`${technology}, ${nodeNm} nm${costs?.trim() ? ', own costs' : ''}`}>
        <MenuSetting
          label="Technology"
          name="technology"
          usual={usual.technology}
          options={technologies.map(({ name, description }) => [name, name, description])}
        />
        <MenuSetting
          label="Process"
          name="nodeNm"
          usual={usual.nodeNm}
          options={nodes.map((node) => [node, `${node} nm`])}
        />
        <TextSetting
          label="Costs"
          name="costs"
          placeholder="walk-cycles=100"
          hint="Overrides, with commas between them. The report's last table has the keys"
        />
      </Group>
    </>
  );
}

export function Designs({ catalogue }: { catalogue: Catalogue }) {
  const choices = choicesIn(catalogue);
  const specs = choices.map(specOf);
  return (
    <Group title="Designs" isOpen>
      <ul>
        {choices.map((choice, index) => (
          <DesignCard
            key={`${index} ${choice.name}`}
            choice={choice}
            catalogue={catalogue}
            isOpen={index === newest.value}
            isRepeat={specs.indexOf(specs[index]) < index}
            onChange={(changed) =>
              change({ choices: changed ? choices.with(index, changed) : choices.toSpliced(index, 1) })
            }
          />
        ))}
      </ul>
      <Adder
        label="Add a design"
        groups={{ Designs: optionsOf(catalogue.designs), 'Whole systems': optionsOf(catalogue.systems) }}
        onAdd={(name) => addDesign([{ name, values: {} }]).catch(reportError)}
      />
      <input
        type="text"
        aria-label="Type a design"
        placeholder="or type one: sam+tlb:entries=512"
        spellcheck={false}
        onKeyDown={({ key, currentTarget: field }) => {
          if (key !== 'Enter' || !field.value.trim()) return;
          const added = lab.value.levelsOf(field.value.trim()).then(addDesign);
          added.then(() => (field.value = ''), reportError);
        }}
      />
    </Group>
  );
}

export function Goal({ catalogue: { goals, families } }: { catalogue: Catalogue }) {
  const among = Object.entries(families).map(([name, designs]): [string, string, string] => [
    name,
    `${name} designs`,
    designs.join(', '),
  ]);
  return (
    <Group title="Goal" isOpen>
      <MenuSetting label="The least" name="goal" usual="energy" options={goals.map((name) => [name, name])} />
      <TextSetting label="Slowdown at most" name="slowdown" placeholder="any, or 1%" />
      <TextSetting label="Area at most" name="area" placeholder="any, or 0.05mm2" />
      <TextSetting label="Access at most" name="access" placeholder="any, or 0.8ns" />
      <MenuSetting
        label="Among"
        name="family"
        usual="tlb"
        options={[...among, ['', 'those listed below', 'The parameters that you have set stay as they are']]}
      />
      <TextSetting label="Budget" name="budget" placeholder="automatic" hint="The most designs to try" />
    </Group>
  );
}
