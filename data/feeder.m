function mpc = feeder
%FEEDER  Two made-up 11 kV feeders from one substation, with a tie between their ends.
%   The tie, branch 9, is in service here, and feeder-links.csv marks it as normally open.

mpc.version = '2';
mpc.baseMVA = 10;

%   bus  type  Pd    Qd    Gs  Bs  area  Vm  Va  baseKV  zone  Vmax  Vmin
mpc.bus = [
    1    3     0     0     0   0   1     1   0   11      1     1.05  0.95;
    2    1     0.6   0.2   0   0   1     1   0   11      1     1.05  0.95;
    3    1     0.45  0.15  0   0   1     1   0   11      1     1.05  0.95;
    4    1     0.5   0.15  0   0   1     1   0   11      1     1.05  0.95;
    5    1     0.1   0.03  0   0   1     1   0   11      1     1.05  0.95;
    6    1     1.1   0.4   0   0   1     1   0   11      1     1.05  0.95;
    7    1     0.35  0.1   0   0   1     1   0   11      1     1.05  0.95;
    8    1     0.4   0.1   0   0   1     1   0   11      1     1.05  0.95;
    9    1     0.15  0.05  0   0   1     1   0   11      1     1.05  0.95;
];

%   bus  Pg    Qg   Qmax  Qmin  Vg    mBase  status  Pmax  Pmin
mpc.gen = [
    1    3.65  1.2  5     -5    1.02  10     1       10    0;
];

%   fbus  tbus  r      x      b  rateA  rateB  rateC  ratio  angle  status  angmin  angmax
mpc.branch = [
    1     2     0.050  0.058  0  5      0      0      0      0      1       -360    360;
    2     3     0.037  0.043  0  5      0      0      0      0      1       -360    360;
    3     4     0.062  0.072  0  5      0      0      0      0      1       -360    360;
    3     5     0.149  0.093  0  2      0      0      0      0      1       -360    360;
    1     6     0.025  0.029  0  5      0      0      0      0      1       -360    360;
    6     7     0.050  0.058  0  5      0      0      0      0      1       -360    360;
    7     8     0.037  0.043  0  5      0      0      0      0      1       -360    360;
    7     9     0.099  0.062  0  2      0      0      0      0      1       -360    360;
    4     8     0.025  0.029  0  5      0      0      0      0      1       -360    360;
];

mpc.bus_name = {
    'Substation'; 'School'; 'Church'; 'Northfield'; 'Quarry'; 'Factory'; 'Market'; 'Southfield'; 'Lighthouse';
};
