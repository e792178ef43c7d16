import { hexDigits } from '../../text/hex.ts';
import { classes } from '../format.ts';
import { HexField } from '../shell/controls.tsx';
import { command, facts, previous, view } from '../state/machine.ts';

interface FlagsProps {
  names: readonly (string | undefined)[];
  value: number;
  before: number;
  onToggle?(bit: number): void;
}

/** Named bits, the highest first. */
export function Flags({ names, value, before, onToggle }: FlagsProps) {
  const flags = names.map((name, bit) => {
    const isSet = ((value >>> bit) & 1) === 1;
    const style = classes({ flag: true, set: isSet, changed: ((value ^ before) >>> bit) & 1 });
    if (!name) return null;
    return onToggle ? (
      <button key={bit} type="button" class={style} aria-pressed={isSet} onClick={() => onToggle(bit)}>
        {name}
      </button>
    ) : (
      <span key={bit} class={style} title={`${name} = ${Number(isSet)}`}>
        {name}
      </span>
    );
  });
  return <span class="flags">{flags.reverse()}</span>;
}

export function Registers() {
  const values = view.value?.registers ?? [];
  const before = previous.value?.registers ?? values;
  const all = (facts.value?.registers ?? []).map((register, index) => ({
    ...register,
    value: values[index] ?? 0,
    old: before[index] ?? 0,
  }));
  return (
    <section class="panel registers" aria-label="Registers">
      <h2>Registers</h2>
      <div class="content">
        {[...all.filter(({ flags }) => flags), ...all.filter(({ flags }) => !flags)].map(
          ({ name, bits, flags, value, old }) => (
            <div key={name} class={classes({ register: true, wide: flags })} title={`${name} = ${value}`}>
              <span class="name">{name}</span>
              <HexField
                label={name}
                text={hexDigits(value, Math.ceil(bits / 4))}
                isChanged={value !== old}
                onSet={(typed) => command(`set ${name} = ${typed}`)}
              />
              {flags && (
                <Flags
                  names={flags}
                  value={value}
                  before={old}
                  onToggle={(bit) => command(`set ${name} = $${name} ^ ${2 ** bit}`)}
                />
              )}
            </div>
          ),
        )}
      </div>
    </section>
  );
}
