function mpc = grid
%GRID  Five buses. It's 100% made up.
mpc.version = '2'; mpc.baseMVA = 100;
mpc.bus = [ % Pd is in kW
    1  3  0     0  0  0  1  1  0  110  1  1.1  0.9;
    2  1  4000  0  0  0  1  1  0  20   1  1.1  0.9;
    3, 2, -500, 0, 0, 0, 1, 1, 0, 20/sqrt(3), 1, 1.1, 0.9
    4  2  1500  0  0  0  1  1  0 ...
                                  20   1  1.1  0.9;
    5  4  100   0  0  0  1  1  0  20   1  1.1  0.9];
mpc.gen = [
    1  0  0  Inf  -Inf  1  100  1  50  0;
    3  0  0  9    -9    1  100  0  50  0;
    4  0  0  9    -9    1  100  1  0   0;
];
%{
mpc.gen = [];
%}
mpc.branch = [
    1  2  0  0.1  0  40  0  0  1.05  0  1;
    2  3  0  0.1  0  0   0  0  0     0  1;
    2  3  0  0.1  0  0   0  0  0     0  1;
    3  4  0  0.1  0  0   0  0  0     0  1;
    4  2  0  0.1  0  0   0  0  0     0  0;
    4  5  0  0.1  0  0   0  0  0     0  1;
];
mpc.bus_name = { 'Grid'; 'Mill; 50% }'; 'O''Hare'; 'Port'; 'Spare' };
mpc.branch(:, [BR_R BR_X]) = mpc.branch(:, [BR_R BR_X]) / 4;
mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;
