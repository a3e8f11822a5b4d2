import java.util.Map;
import org.apache.kafka.common.errors.PolicyViolationException;
import org.apache.kafka.server.policy.CreateTopicPolicy;

/** Refuses topics as a managed Kafka may: records over 8 MiB, or segments under four hours. */
public class ManagedPolicy implements CreateTopicPolicy {
    public void validate(RequestMetadata topic) {
        Map<String, String> given = topic.configs();
        if (Long.parseLong(given.getOrDefault("max.message.bytes", "0")) > 8L << 20) {
            throw new PolicyViolationException("max.message.bytes may be 8 MiB at most");
        }
        if (Long.parseLong(given.getOrDefault("segment.ms", "14400000")) < 14_400_000) {
            throw new PolicyViolationException("segment.ms must be four hours at least");
        }
    }

    public void configure(Map<String, ?> settings) {}

    public void close() {}
}
