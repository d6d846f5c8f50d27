% The values in the files beside this one. Octave 7.3 wrote them, and a few more, to octave_text.mat with `save -text`.
% The matio library converted Octave's `save -v7` of the same values, to version_73.mat.
number = 1.5; matrix = [1 NaN 3; Inf 0.1 -6]; cube = reshape(1:12, 2, 3, 2);
imaginary = 1 + 2i; imaginaries = [1 + 2i, 3]; flag = true; flags = [true false; true true];
rising = 0:0.1:0.3; falling = 5:-2:0; no_range = 1:0; nothing = []; no_rows = zeros(0, 3);
word = 'a b'; two_lines = sprintf('two\n# name: lines'); letters = ['ab '; 'c d']; blank = '';
nested = {1, 'x'; [], {2}}; no_cells = {};
record.z = 1; record.inner.y = 'a'; records(2).v = 3; records(1).v = 'q'; records(2).w = [1 2];
bytes = int8([1 2; 3 4]); count = uint16(7); rough = single([0.5 2]);
identity = eye(2, 3); thin = sparse([0 4 0; 0 2.5 1]);
[lower_part, upper_part, permutation] = lu([1 9 0; 3 4 1; 9 0 0]); clear lower_part upper_part
