// Numbers from the DWARF standard, versions 2 to 5.
export const LINE_OP = {
  extended: 0,
  copy: 1,
  advancePc: 2,
  advanceLine: 3,
  setFile: 4,
  constAddPc: 8,
  fixedAdvancePc: 9,
};
export const EXTENDED_OP = { endSequence: 1, setAddress: 2, defineFile: 3 };
export const LINE_CONTENT = { path: 1, directory: 2 };
export const FORM = {
  addr: 0x01,
  data2: 0x05,
  data4: 0x06,
  data8: 0x07,
  string: 0x08,
  block: 0x09,
  data1: 0x0b,
  strp: 0x0e,
  udata: 0x0f,
  data16: 0x1e,
  lineStrp: 0x1f,
};
