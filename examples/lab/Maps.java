// A small Java program to trace: it fills a hash map, then saves its own memory map for `coresmith study --map`.
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;

public class Maps {
  public static void main(String[] arguments) throws Exception {
    HashMap<Integer, Integer> table = new HashMap<>();
    for (int i = 0; i < 5000; i++) table.put(i * 7 % 1000, i);
    Files.copy(Path.of("/proc/self/maps"), Path.of("java.maps"));
  }
}
